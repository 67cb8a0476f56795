namespace EmFunctional.Models;

/// <summary>
/// Independent categorical columns, so that a component is a simplex for each column. t has an indicator for each level
/// of each column, η is the logarithms of the levels' probabilities, and h = 0.
/// </summary>
/// <param name="Known">Each column's levels; or null, until they are taken from the data.</param>
internal sealed partial record CategoricalFamily(CategoricalFamily.Levels[]? Known)
    : LinearFamily<ValueList<Simplex>>("categorical")
{
    private const string Probability = "probability";

    /// <summary>Each level takes a column of the encoded table, and more than this many suggest a mistake.</summary>
    private const int MostLevels = 1000;

    /// <summary>The concentration of the default Dirichlet prior, whose mode adds half a row to each level.</summary>
    private const double PriorConcentration = 1.5;

    /// <summary>A start's groups get a whole typical row each, so that no level starts near zero.</summary>
    private const double TypicalRows = 1;

    internal override bool CanDrawParameters => true;

    internal override IEnumerable<string> MeanNames =>
        Known!.SelectMany((levels, j) => levels.Labels.Select(label => $"{Data.Names[j]}={label}"));

    internal override IEnumerable<Outcome> Outcomes =>
        Known!.Select(
            (levels, j) => Outcome.OfCounts(Data.Names[j], Array.ConvertAll(Data.Columns[j], levels.PlaceOf))
        );

    private protected override Coordinates<ValueList<Simplex>> OfComponent =>
        Coordinates.Create<ValueList<Simplex>>(
            component => [.. component.Select(BlockOf)],
            (_, blocks) => [.. blocks.Select(block => block.As<Simplex>())]
        );

    internal override Groups CreateGroups() => new(Features, Spread, BestQ, TypicalRows);

    internal override Either<EmError, Family<ValueList<Simplex>>> AdaptTo(Dataset data)
    {
        if (!data.Observed().TryGet(out _, out var unobserved))
            return unobserved;

        return Known is null ? this with { Known = Array.ConvertAll(data.Columns, Levels.FoundIn) } : this;
    }

    private protected override Either<EmError, Dataset> Encode(Dataset data)
    {
        if (Known is null)
        {
            const string Message = "The levels are not known: use the fitted model's Family, or name the levels.";
            return new EmError.InvalidData(Message);
        }

        if (!RequireColumns(data, Known.Length, $"{Known.Length} columns").TryGet(out _, out var wrongColumns))
            return wrongColumns;

        var levelCount = Known.Sum(levels => levels.Values.Count);
        if (levelCount > MostLevels)
            return TooManyLevels(levelCount);

        for (var j = 0; j < data.ColumnCount; j++)
        {
            var row = Array.FindIndex(data.Columns[j], Known[j].Excludes);
            if (row >= 0)
                return data.Fault(row, j, "is not one of its levels");
        }

        var h = new double[data.RowCount];
        var indicators = Known.SelectMany((levels, j) => levels.Indicators(data.Columns[j]));
        return data.WithColumns([h, .. indicators]);
    }

    /// <summary>
    /// For each component and column, the levels' probabilities are their expected counts in proportion.
    /// </summary>
    protected override Either<EmError, ValueList<ValueList<Simplex>>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, own =>
            CountsByColumn(own).Select(counts => EstimateColumn(counts, inputs.Prior, inputs.Random)).Collect()
        );

    internal override RealVector Location(ValueList<Simplex> component) =>
        [.. component.SelectMany(simplex => simplex)];

    internal override RealVector Draw(ValueList<Simplex> component, RealVector like, Random random)
    {
        double DrawColumn(Simplex simplex, int j)
        {
            var level = Counts.DrawIndex(random, simplex.Probabilities.AsSpan());
            return Known is null ? level : Known[j].Values[level];
        }

        return [.. component.Select(DrawColumn)];
    }

    internal override bool IsConjugate(Prior prior) =>
        prior is DirichletPrior { Parameter: Probability, Alpha.Count: 1 };

    internal override Prior ConjugatePrior(int components) => new DirichletPrior(Probability, PriorConcentration);

    protected override RealVector NaturalParameters(ValueList<Simplex> component) =>
        [.. Location(component).Select(BlockPass.Log)];

    protected override IEnumerable<double> Slopes(ValueList<Simplex> component, RealVector totals) =>
        totals.Zip(Location(component), Formulas.SlopeOfXLogY);

    private Block BlockOf(Simplex simplex, int column) =>
        Block
            .Of($"{Probability}[{Data.Names.ElementAtOrDefault(column)}]", simplex)
            .WithLabels(Known?.ElementAtOrDefault(column)?.Labels ?? []);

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
        foreach (var levels in Known ?? [])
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

        /// <summary>A value's place among the levels, or NaN if it is missing.</summary>
        public double PlaceOf(double value) => double.IsNaN(value) ? value : Values.AsSpan().IndexOf(value);

        /// <summary>For each level, a column that is one in the rows that have it and zero in the others.</summary>
        public IEnumerable<double[]> Indicators(double[] column) =>
            Values.Select(level => Array.ConvertAll(column, x => x == level ? 1.0 : 0));
    }
}
