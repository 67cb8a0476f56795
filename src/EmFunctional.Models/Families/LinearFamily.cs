namespace EmFunctional.Models;

/// <summary>
/// An exponential family, written as log f(x) = h(x) + η · t(x). Its encoded table has h in the first column and t in
/// the others, and its statistics are the means of t. A missing value has h = 0 and t = 0, so it needs no further care.
/// </summary>
internal abstract class LinearFamily<TComponent>(string name) : Family<TComponent>(name)
{
    /// <summary>
    /// An η · t below this is taken to hold a log 0, even if the rows that cause it weigh very little.
    /// </summary>
    private const double LowestMeanLogDensity = BlockPass.Impossible * 1e-200;

    internal sealed override bool NeedsScatter => false;

    internal sealed override Dataset Features(Dataset encoded) => encoded.WithColumns(encoded.Columns[1..]);

    internal sealed override OpenPass PreparePasses(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        var naturalParameters = components.Select(NaturalParameters).ToArray();
        foreach (var eta in naturalParameters)
            Formulas.RequireCount(eta.Count, encoded.ColumnCount - 1, "natural parameters for a component");

        return _ => new LinearPass(encoded, naturalParameters);
    }

    /// <summary>Those of η · t, and as much again for the h that cancels them.</summary>
    internal sealed override double SizeOfTerms(TComponent component, Moments moments, Dataset encoded) =>
        2 * NaturalParameters(component).Select((eta, j) => Math.Abs(eta * moments.Mean[j])).Sum();

    /// <summary>η · Σ w t.</summary>
    internal sealed override double Q(TComponent component, Moments moments)
    {
        var meanLogDensity = NaturalParameters(component).Dot(moments.Mean);
        return meanLogDensity < LowestMeanLogDensity ? double.NegativeInfinity : moments.Weight * meanLogDensity;
    }

    internal sealed override IEnumerable<Weighted<Moments>> Completions(TComponent component, RealVector features) =>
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

    /// <summary>The data, if every observed value is a count.</summary>
    protected static Either<EmError, Dataset> RequireCounts(Dataset data) =>
        data.Require(x => x >= 0 && x == Math.Floor(x), "a whole number, not negative");

    /// <summary>
    /// The data, if it has so many columns. The description is what the message says that the family takes.
    /// </summary>
    protected Either<EmError, Dataset> RequireColumns(Dataset data, int count, string description)
    {
        if (data.ColumnCount == count)
            return data;

        var names = string.Join(", ", data.Names);
        var message = $"The {Name} family takes {description}, but was given {data.ColumnCount}: {names}.";
        return new EmError.InvalidData(message) { Columns = data.Names };
    }

    /// <summary>η, with <see cref="BlockPass.Impossible"/> for log 0.</summary>
    protected abstract RealVector NaturalParameters(TComponent component);
}
