namespace EmFunctional.Models;

/// <summary>Independent categorical columns. The features are an indicator for each level of each column.</summary>
internal sealed class CategoricalFamily(CategoricalFamily.Variable[]? known)
    : LinearFamily<ValueList<Simplex>>("categorical")
{
    private const int MostLevels = 1000;

    private Variable[] Variables => known ?? [];

    internal override Either<EmError, Family<ValueList<Simplex>>> For(Dataset data) =>
        data.Observed()
            .Map(_ =>
                known is not null
                    ? this
                    : (Family<ValueList<Simplex>>)
                        new CategoricalFamily([
                            .. data
                                .Columns.Select(column =>
                                    (RealVector)column.Where(value => !double.IsNaN(value)).Distinct().Order().ToArray()
                                )
                                .Select(values => new Variable(
                                    values,
                                    [.. values.Select(value => Invariant($"{value}"))]
                                )),
                        ])
            );

    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        if (known is null)
            return new EmError.InvalidData(
                "The levels are not known: use the fitted model's Family, or name the levels."
            );
        if (Columns(data, known.Length, $"{known.Length} columns").IsLeft)
            return Columns(data, known.Length, $"{known.Length} columns");
        if (known.Sum(variable => variable.Values.Count) is > MostLevels and var levels)
            return new EmError.InvalidData(
                $"The columns have {levels} levels in all, and the limit is {MostLevels}. Is one of them a measurement or an identifier?"
            );
        for (var j = 0; j < data.ColumnCount; j++)
            if (
                Array.FindIndex(data.Columns[j], x => !double.IsNaN(x) && !known[j].Values.AsSpan().Contains(x))
                is >= 0
                    and var row
            )
                return data.Fault(row, j, "is not one of its levels");
        return data.WithColumns([
            new double[data.RowCount],
            .. known.SelectMany(
                (variable, j) =>
                    variable.Values.Select(level => Array.ConvertAll(data.Columns[j], x => x == level ? 1.0 : 0))
            ),
        ]);
    }

    internal override Either<EmError, ValueList<ValueList<Simplex>>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    ) => Each(moments, own => Variables
                .Select(
                    (variable, j) =>
                    {
                        var counts = RealVector.Of(
                            Totals(own)
                                .AsSpan()
                                .Slice(Variables[..j].Sum(earlier => earlier.Values.Count), variable.Values.Count)
                        );
                        return prior is not DirichletPrior dirichlet
                                ? (counts.Sum() == 0 ? Simplex.Uniform(counts.Count) : Simplex.FromCounts(counts))
                            : random is null ? dirichlet.Mode(counts)
                            : dirichlet.Sample(random, counts);
                    }
                )
                .Collect());

    internal override IEnumerable<Block> Blocks(ValueList<ValueList<Simplex>> components, ValueList<string> columns) =>
        components.SelectMany(
            (component, k) =>
                component.Select(
                    (simplex, j) =>
                        Block
                            .Of($"probability[{k + 1},{columns.ElementAtOrDefault(j)}]", simplex)
                            .WithLabels(Variables.ElementAtOrDefault(j)?.Labels ?? [])
                )
        );

    internal override ValueList<ValueList<Simplex>> Join(
        ValueList<ValueList<Simplex>> like,
        IReadOnlyList<Block> blocks
    ) =>
        [
            .. blocks
                .Select(block => block.As<Simplex>())
                .Chunk(like[0].Count)
                .Select(simplexes => ValueList.Of(simplexes)),
        ];

    internal override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) => ["probability"];

    internal override RealVector Location(ValueList<Simplex> component) =>
        [.. component.SelectMany(simplex => simplex)];

    internal override RealVector Draw(ValueList<Simplex> component, RealVector like, Random random) =>
        [
            .. component.Select(
                (simplex, j) =>
                    Counts.Pick(random, simplex.Probabilities.AsSpan()) is var level && known is null
                        ? level
                        : Variables[j].Values[level]
            ),
        ];

    internal override bool Accepts(Prior prior) => prior is DirichletPrior { Parameter: "probability", Alpha.Count: 1 };

    internal override Prior DefaultPrior(Dataset data, int components) => new DirichletPrior("probability", 1.5);

    protected override RealVector Natural(ValueList<Simplex> component) =>
        [.. Location(component).Select(BlockPass.Log)];

    public sealed record Variable(RealVector Values, ValueList<string> Labels);
}
