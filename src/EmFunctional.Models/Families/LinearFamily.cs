namespace EmFunctional.Models;

/// <summary>
/// A family with log f(x) = h(x) + η · t(x). A missing value has h = 0 and t = 0, so it needs no further care. The statistics are
/// the means of t.
/// </summary>
internal abstract class LinearFamily<TComponent>(string name) : Family<TComponent>(name)
{
    internal sealed override bool NeedsScatter => false;

    internal sealed override Dataset Features(Dataset encoded) => encoded.WithColumns(encoded.Columns[1..]);

    internal sealed override Func<Random?, BlockPass> Open(
        Dataset encoded,
        ValueList<TComponent> components,
        IReadOnlyList<RealVector>? centres = null
    )
    {
        var natural = components.Select(Natural).ToArray();
        foreach (var eta in natural)
            Formulas.Expect(eta.Count, encoded.ColumnCount - 1, "natural parameters for a component");
        return _ => new LinearPass(encoded, natural);
    }

    internal sealed override double Magnitude(TComponent component, Moments moments, Dataset encoded) =>
        2 * Natural(component).Select((eta, j) => Math.Abs(eta * moments.Mean[j])).Sum();

    internal sealed override double Q(TComponent component, Moments moments) =>
        Natural(component).Dot(moments.Mean) is var mean && mean < BlockPass.Impossible * 1e-200
            ? double.NegativeInfinity
            : moments.Weight * mean;

    internal sealed override IEnumerable<Weighted<Moments>> Completions(TComponent component, RealVector features) =>
        [new(new(1, features), 1)];

    protected static RealVector Totals(Moments moments) => moments.Weight * moments.Mean;

    /// <summary>The table of h and t, each computed from a row's index; zeros in a row that misses any column.</summary>
    protected static Dataset Table(Dataset data, params Func<int, double>[] columns) =>
        data.WithColumns(
            Dataset
                .Generate(data.RowCount, columns.Length, (i, j) =>
                    double.IsNaN(data[i, 0] + data[i, data.ColumnCount - 1]) ? 0 : columns[j](i)
                )
                .Columns
        );

    protected static bool IsCount(double x) => x >= 0 && x == Math.Floor(x);

    protected Either<EmError, Dataset> Columns(Dataset data, int count, string what) =>
        data.ColumnCount == count
            ? data
            : new EmError.InvalidData(
                $"The {Name} family takes {what}, but was given {data.ColumnCount}: {string.Join(", ", data.Names)}."
            )
            {
                Columns = data.Names,
            };

    /// <summary>η, with <see cref="BlockPass.Impossible"/> for log 0.</summary>
    protected abstract RealVector Natural(TComponent component);
}

/// <summary>A linear family whose component is one number.</summary>
internal abstract class ScalarFamily(string name, string parameter, Constraint constraint) : LinearFamily<double>(name)
{
    internal sealed override IEnumerable<Block> Blocks(ValueList<double> components, ValueList<string> columns) =>
        components.Select((value, k) => Block.Of(parameter, value, constraint).WithIndex(k + 1));

    internal sealed override ValueList<double> Join(ValueList<double> like, IReadOnlyList<Block> blocks) =>
        [.. blocks.Select(block => block.As<double>())];

    internal sealed override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) => [parameter];

    internal sealed override RealVector Location(double component) => [component];

    protected sealed override RealVector Natural(double component) =>
        component >= 0 && component <= (constraint == Constraint.Probability ? 1 : double.MaxValue)
            ? Eta(component)
            : throw new EmException(
                new EmError.InvalidParameters(Invariant($"{component} is not a valid {parameter}."))
            );

    protected abstract RealVector Eta(double component);
}
