namespace EmFunctional.Models;

// The priors under which the steps keep their closed forms, and the checks of a fit that has none.
internal abstract partial record LatentDefinition<TParams, T>
{
    /// <summary>
    /// A prior of imaginary rows counts as this many in each component. It keeps every estimate finite and every
    /// variance positive, and hardly moves a component that has rows of its own.
    /// </summary>
    private const double RowsOfPrior = 0.1;

    /// <summary>The conjugate prior whose posterior mode the M-step finds.</summary>
    private ConjugatePrior Prior { get; init; } = ConjugatePrior.None;

    /// <summary>Or else the rows that a prior adds to the real ones.</summary>
    private LatentStatistics? Imaginary { get; init; }

    /// <summary>
    /// The family's conjugate prior; or if it has none or the odds have covariates, Q of imaginary rows. Those are the
    /// real ones with a slight weight in every component.
    /// </summary>
    public Prior DefaultPrior()
    {
        if (Rows.Covariates is null && Family.ConjugatePrior(Size) is { } conjugate)
            return WithPriorOnOdds(conjugate);
        if (!Family.HasQ)
            throw new InvalidOperationException($"The {Family} family has no default prior.");

        var share = RowsOfPrior / SampleSize;
        PartStatistics Of(OddsModel choice) =>
            choice.StatisticsOf(Rows.Covariates, Rows.Table.RowCount, Size, (row, _) =>
                HasImaginaryRows(choice) ? share * Rows.Table.Weight(row) : 0
            );

        var counts = RealVector.Generate(Box is null ? Size : Size + 1, k => k < Size ? RowsOfPrior : 0);
        var imaginary = new LatentStatistics(counts, [.. Choices.Select(Of)], Family.ImaginaryRows(Size, share));
        return new ImaginaryDataPrior<TParams, LatentStatistics>("a tenth of a row", imaginary, Q);
    }

    /// <summary>The expected number of rows in each component.</summary>
    public RealVector CountsOf(TParams parameters) =>
        CountsUnder(parameters) ?? Family.CountsIn(Estep(parameters).Statistics.Components);

    /// <summary>What a criterion adds for components that rest on few rows, or on a grid.</summary>
    public double Allowance(TParams parameters, double perParameter)
    {
        var canCollapse = Family.Footings(parameters.Components, new double[Size]).Any();
        return canCollapse
            ? Family
                .Footings(parameters.Components, CountsOf(parameters))
                .Sum(footing => footing.Allowance(perParameter))
            : 0;
    }

    protected virtual Prior WithPriorOnOdds(Prior onComponents) => onComponents;

    protected virtual bool HasImaginaryRows(OddsModel choice) => true;

    /// <summary>The expected rows of each component, if the parameters give them without a pass.</summary>
    protected virtual RealVector? CountsUnder(TParams parameters) => null;

    /// <summary>Reasons to doubt the odds, given a function that gives the statistics.</summary>
    protected virtual IEnumerable<Warning> WarningsOfOdds(TParams parameters, Func<LatentStatistics> statistics) =>
        parameters.Odds.SelectMany((odds, c) => Choices[c].Warnings(() => statistics().Choices[c], odds, Noun));

    /// <summary>The same with steps that find the posterior mode, or null if the prior has no closed form.</summary>
    private LatentDefinition<TParams, T>? Under(Prior prior)
    {
        if (prior is ImaginaryDataPrior<TParams, LatentStatistics> { Statistics: var imaginary })
            return imaginary.Counts.Count == (Box is null ? Size : Size + 1)
                ? this with
                {
                    Imaginary = imaginary,
                }
                : null;

        var conjugate = ConjugatePrior.Split(prior, Family, [.. Choices.Select(choice => choice.BlockName)]);
        return conjugate is null ? null : this with { Prior = conjugate };
    }

    private LatentStatistics WithImaginaryRows(LatentStatistics statistics) =>
        Imaginary is null ? statistics : statistics.Merge(Imaginary);

    /// <summary>A draw from the posterior, given the statistics of completed data. ε has a uniform prior.</summary>
    private Either<EmError, TParams> DrawParameters(LatentStatistics statistics, Seed seed)
    {
        var random = seed.CreateRandom();
        var inputs = new StepInputs(statistics.Components, Noun) { Prior = Prior.OnComponents, Random = random };

        return from simplexes in Choices
                .Select((choice, c) => Prior.Draw(choice.Name, choice.CountsIn(statistics.Choices[c]), random))
                .Collect()
            from components in Family.Update(inputs, current: [])
            let share = Box is null
                ? 0
                : new BetaPrior(NoiseBlock, 1, 1).Sample(random, statistics.Counts[Size], NotNoise(statistics))
            select Create([.. simplexes.Select(own => new Odds(own))], components, WithShare(Box, () => share));
    }

    protected abstract TParams Create(ValueList<Odds> odds, ValueList<T> components, MixtureNoise? noise);

    /// <summary>
    /// A prior keeps components from becoming thin. Parameters on which the E-step fails have no more to say.
    /// </summary>
    private IEnumerable<Warning> Warnings(TParams parameters)
    {
        var statistics = new Lazy<LatentStatistics>(() => Estep(parameters).Statistics);
        Either<EmError, Warning[]> Doubts()
        {
            var counts = CountsUnder(parameters) ?? (IsPartial ? null : Family.CountsIn(statistics.Value.Components));
            var ofComponents =
                counts is null || Prior.OnComponents is not null
                    ? []
                    : Family.Warnings(parameters.Components, counts, () => statistics.Value.Components, Noun);
            return (Warning[])[.. ofComponents, .. WarningsOfOdds(parameters, () => statistics.Value)];
        }

        return EmResult.Try(Doubts).IfLeft([]).Concat(Family.BoundaryWarnings(parameters.Components, Noun));
    }
}
