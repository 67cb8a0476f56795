namespace EmFunctional.Models;

/// <summary>
/// An exponential family, written as log f(x) = h(x) + η · t(x). Its encoded table has h in the first column and t in
/// the others, and its statistics are the means of t. A missing value has h = 0 and t = 0, so it needs no further care.
/// </summary>
internal abstract record LinearFamily<T>(string Name) : MomentFamily<T>(Name)
{
    /// <summary>
    /// An η · t below this is taken to hold a log 0, even if the rows that cause it weigh very little.
    /// </summary>
    private const double LowestMeanLogDensity = BlockPass.Impossible * 1e-200;

    internal sealed override bool HasGradient => true;

    internal sealed override Dataset Features => Encoded.WithColumns(Encoded.Columns[1..]);

    private protected sealed override Spread Spread => Spread.None;

    internal sealed override OpenPass Passes(ValueList<T> components, PartStatistics? centred = null)
    {
        var naturalParameters = components.Select(NaturalParameters).ToArray();
        foreach (var eta in naturalParameters)
            Formulas.RequireCount(eta.Count, Encoded.ColumnCount - 1, "natural parameters for a component");

        return _ => new LinearPass(Encoded, naturalParameters);
    }

    internal sealed override IEnumerable<double> Gradient(PartStatistics statistics, ValueList<T> components) =>
        MomentsIn(statistics).SelectMany((moments, k) => Slopes(components[k], Totals(moments)));

    /// <summary>Those of η · t, and as much again for the h that cancels them.</summary>
    protected sealed override double SizeOfTerms(T component, Moments moments) =>
        2 * NaturalParameters(component).Select((eta, j) => Math.Abs(eta * moments.Mean[j])).Sum();

    /// <summary>η · Σ w t.</summary>
    protected sealed override double Q(T component, Moments moments)
    {
        var meanLogDensity = NaturalParameters(component).Dot(moments.Mean);
        return meanLogDensity < LowestMeanLogDensity ? double.NegativeInfinity : moments.Weight * meanLogDensity;
    }

    protected sealed override IEnumerable<Weighted<Moments>> Completions(T component, RealVector features) =>
        [Weighted.Of(new Moments(1, features))];

    /// <summary>Σ w t.</summary>
    protected static RealVector Totals(Moments moments) => moments.Weight * moments.Mean;

    /// <summary>
    /// Encodes data of one or two columns, from h and then each entry of t as functions of a row's index. A row that
    /// misses a value gets zeros.
    /// </summary>
    protected static Dataset Tabulate(Dataset data, params Func<int, double>[] functions)
    {
        bool IsMissing(int row) => double.IsNaN(data[row, 0] + data[row, data.ColumnCount - 1]);

        var table = Dataset.Generate(data.RowCount, functions.Length, (i, j) => IsMissing(i) ? 0 : functions[j](i));
        return data.WithColumns(table.Columns);
    }

    /// <summary>Ends the step that is running, unless a parameter lies from zero to its largest value.</summary>
    protected static double InRange(double value, string name, double largest = double.MaxValue) =>
        value >= 0 && value <= largest
            ? value
            : throw new EmException(new EmError.InvalidParameters(Invariant($"{value} is not a valid {name}.")));

    /// <summary>η, with <see cref="BlockPass.Impossible"/> for log 0.</summary>
    protected abstract RealVector NaturalParameters(T component);

    /// <summary>The gradient of η · Σ w t in the component's coordinates.</summary>
    protected abstract IEnumerable<double> Slopes(T component, RealVector totals);
}
