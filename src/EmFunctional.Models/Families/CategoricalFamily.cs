namespace EmFunctional.Models;

/// <summary>
/// Independent categorical columns, so that a component is a simplex for each column. t has an indicator for each level
/// of each column, η is the logarithms of the levels' probabilities, and h = 0.
/// </summary>
/// <param name="known">Each column's levels; or null, until they are taken from the data.</param>
internal sealed partial class CategoricalFamily(CategoricalFamily.Levels[]? known)
    : LinearFamily<ValueList<Simplex>>("categorical")
{
    private const string Probability = "probability";

    /// <summary>Each level takes a column of the encoded table, and more than this many suggest a mistake.</summary>
    private const int MostLevels = 1000;

    /// <summary>The concentration of the default Dirichlet prior, whose mode adds half a row to each level.</summary>
    private const double PriorConcentration = 1.5;

    internal override Either<EmError, Family<ValueList<Simplex>>> AdaptTo(Dataset data)
    {
        if (!data.Observed().TryGet(out _, out var unobserved))
            return unobserved;

        return known is null ? new CategoricalFamily(Array.ConvertAll(data.Columns, Levels.FoundIn)) : this;
    }

    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        if (known is null)
        {
            const string Message = "The levels are not known: use the fitted model's Family, or name the levels.";
            return new EmError.InvalidData(Message);
        }

        if (!RequireColumns(data, known.Length, $"{known.Length} columns").TryGet(out _, out var wrongColumns))
            return wrongColumns;

        var levelCount = known.Sum(levels => levels.Values.Count);
        if (levelCount > MostLevels)
            return TooManyLevels(levelCount);

        for (var j = 0; j < data.ColumnCount; j++)
        {
            var row = Array.FindIndex(data.Columns[j], known[j].Excludes);
            if (row >= 0)
                return data.Fault(row, j, "is not one of its levels");
        }

        var h = new double[data.RowCount];
        var indicators = known.SelectMany((levels, j) => levels.Indicators(data.Columns[j]));
        return data.WithColumns([h, .. indicators]);
    }

    /// <summary>
    /// For each component and column, the levels' probabilities are their expected counts in proportion.
    /// </summary>
    internal override Either<EmError, ValueList<ValueList<Simplex>>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    )
    {
        Either<EmError, ValueList<Simplex>> EstimateComponent(Moments own) =>
            CountsByColumn(own).Select(counts => EstimateColumn(counts, prior, random)).Collect();

        return Components.EstimateEach(moments, noun, EstimateComponent);
    }

    internal override IEnumerable<Block> Blocks(ValueList<ValueList<Simplex>> components, ValueList<string> columns)
    {
        for (var k = 0; k < components.Count; k++)
        {
            for (var j = 0; j < components[k].Count; j++)
            {
                var name = $"{Probability}[{k + 1},{columns.ElementAtOrDefault(j)}]";
                var labels = known?.ElementAtOrDefault(j)?.Labels ?? [];
                yield return Block.Of(name, components[k][j]).WithLabels(labels);
            }
        }
    }

    internal override ValueList<ValueList<Simplex>> FromBlocks(
        ValueList<ValueList<Simplex>> like,
        IReadOnlyList<Block> blocks
    )
    {
        var columnCount = like[0].Count;
        var simplexes = blocks.Select(block => block.As<Simplex>());
        return [.. simplexes.Chunk(columnCount).Select(component => ValueList.Of(component))];
    }

    internal override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) => [Probability];

    internal override RealVector Location(ValueList<Simplex> component) =>
        [.. component.SelectMany(simplex => simplex)];

    internal override RealVector Draw(ValueList<Simplex> component, RealVector like, Random random)
    {
        double DrawColumn(Simplex simplex, int j)
        {
            var level = Counts.DrawIndex(random, simplex.Probabilities.AsSpan());
            return known is null ? level : known[j].Values[level];
        }

        return [.. component.Select(DrawColumn)];
    }

    internal override bool IsConjugate(Prior prior) =>
        prior is DirichletPrior { Parameter: Probability, Alpha.Count: 1 };

    internal override Prior DefaultPrior(Dataset data, int components) =>
        new DirichletPrior(Probability, PriorConcentration);

    protected override RealVector NaturalParameters(ValueList<Simplex> component) =>
        [.. Location(component).Select(BlockPass.Log)];

    private static EmError.InvalidData TooManyLevels(int count) =>
        new(
            $"The columns have {count} levels in all, and the limit is {MostLevels}. "
                + "Is one of them a measurement or an identifier?"
        );

    private static Either<EmError, Simplex> EstimateColumn(RealVector counts, Prior? prior, Random? random)
    {
        if (prior is DirichletPrior dirichlet)
            return random is null ? dirichlet.Mode(counts) : dirichlet.Sample(random, counts);

        // If all of a component's rows miss the column, any probabilities fit as well as any others.
        return counts.Sum() == 0 ? Simplex.Uniform(counts.Count) : Simplex.FromCounts(counts);
    }

    /// <summary>For each column, a component's expected count of each level.</summary>
    private IEnumerable<RealVector> CountsByColumn(Moments moments)
    {
        var totals = Totals(moments);
        var start = 0;
        foreach (var levels in known ?? [])
        {
            yield return totals.Slice(start, levels.Values.Count);
            start += levels.Values.Count;
        }
    }

    /// <summary>The levels of one column: the value that stands for each in the data, and its name.</summary>
    public sealed record Levels(RealVector Values, ValueList<string> Labels)
    {
        /// <summary>Levels with these names, which the data codes from 0.</summary>
        public static Levels Named(IEnumerable<string> names) =>
            new([.. names.Select((_, code) => (double)code)], [.. names]);

        /// <summary>The values that occur in a column, in rising order.</summary>
        public static Levels FoundIn(double[] column)
        {
            var values = column.Where(value => !double.IsNaN(value)).Distinct().Order().ToArray();
            return new(values, [.. values.Select(value => Invariant($"{value}"))]);
        }

        /// <summary>Whether a value is neither missing nor one of the levels.</summary>
        public bool Excludes(double value) => !double.IsNaN(value) && !Values.AsSpan().Contains(value);

        /// <summary>For each level, a column that is one in the rows that have it and zero in the others.</summary>
        public IEnumerable<double[]> Indicators(double[] column) =>
            Values.Select(level => Array.ConvertAll(column, x => x == level ? 1.0 : 0));
    }
}
