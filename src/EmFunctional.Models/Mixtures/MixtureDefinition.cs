namespace EmFunctional.Models;

/// <summary>
/// The mixture f(x) = Σₖ πₖ fₖ(x) as a model for the engine. This file has the E- and M-steps; the optional pieces are
/// in MixtureDefinition.Pieces.cs.
/// </summary>
/// <param name="Pass">The E-step, with the family and the threads.</param>
/// <param name="ComponentCount">The number of components.</param>
/// <param name="Data">The rows that count; for a stream, those of its first chunk.</param>
/// <param name="Encoded">Those rows as the family's passes read them.</param>
internal sealed partial record MixtureDefinition<T>(
    MixturePass<T> Pass,
    int ComponentCount,
    Dataset Data,
    Dataset Encoded
)
{
    /// <summary>The name of the weights π among the parameters.</summary>
    public const string WeightBlock = "weight";

    /// <summary>The encoded chunks, when the rows are not all in memory.</summary>
    public IEnumerable<Dataset>? Stream { get; init; }

    public Family<T> Family => Pass.Family;

    /// <summary>The prior whose posterior mode the M-step finds.</summary>
    private ConjugatePrior Prior { get; init; } = ConjugatePrior.None;

    private CollapseCauses CollapseCauses { get; } = new(Data, ComponentNoun.Component);

    /// <summary>All the encoded rows, in one table or in many.</summary>
    private IEnumerable<Dataset> Tables => Stream ?? [Encoded];

    /// <summary>Checks and encodes the data, and leaves out the rows with no weight or no values.</summary>
    public static Either<EmError, MixtureDefinition<T>> Create(Dataset data, Family<T> family, int k, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        if (!Components.Prepare(family, data, k, ComponentNoun.Component).TryGet(out var prepared, out var fault))
            return fault;

        var pass = new MixturePass<T>(prepared.Family, threads);
        return new MixtureDefinition<T>(pass, k, data.Informative(), data.InformativeRowsOf(prepared.Encoded));
    }

    /// <summary>The two steps, with every optional piece that applies to this family and data.</summary>
    public Model<MixtureParameters<T>, MixtureStatistics> ToModel()
    {
        var model = Model
            .Create<MixtureParameters<T>, MixtureStatistics>(Estep, (statistics, _) => Mstep(statistics))
            .WithName("mixture")
            .WithCoordinates(Coordinates.Create<MixtureParameters<T>>(ToBlocks, FromBlocks))
            .WithSteps(NamedSteps)
            .WithStarts(Start, StartCount, NeedsPilot ? Pilot : null)
            .WithLabelOrder(InRisingOrder, InOrderOf)
            .WithWarnings(_ => WeightWarnings)
            .WithWarnings(Warnings)
            .WithCompletions(Completions)
            .WithTempering(TemperedEstep)
            .WithSampler(StochasticEstep)
            .WithConjugate(UnderConjugatePrior);

        if (Family.HasQ)
            model = model.WithQ(Q);
        if (Prior.OnComponents is not null)
            model = model.WithPosterior(DrawParameters);

        // The other pieces need all the rows in memory.
        if (Stream is not null)
            return model;

        if (Family.CanDraw)
            model = model.WithSimulation(Simulate);
        return model.WithResampling(Resample).WithBatches(BatchEstep);
    }

    /// <summary>
    /// Each row's memberships, summed into the components' statistics; see <see cref="MixturePass{T}"/>.
    /// </summary>
    private Expectation<MixtureStatistics> Estep(MixtureParameters<T> parameters)
    {
        Formulas.RequireCount(parameters.Weights.Count, ComponentCount, ComponentNoun.Component.Plural);
        return Pass.Run(Tables, parameters);
    }

    /// <summary>
    /// With nₖ the expected number of rows in component k, and no prior,
    /// <code>
    /// πₖ = nₖ / Σ n
    /// fₖ = the family's estimate from the moments of component k
    /// </code>
    /// </summary>
    private Either<EmError, MixtureParameters<T>> Mstep(MixtureStatistics statistics) =>
        from components in EstimateComponents(statistics)
        from weights in EstimateWeights(statistics)
        select new MixtureParameters<T>(weights, components);

    private Either<EmError, Simplex> EstimateWeights(MixtureStatistics statistics) =>
        Prior.Mode(WeightBlock, statistics.Counts);

    private Either<EmError, ValueList<T>> EstimateComponents(MixtureStatistics statistics)
    {
        // Only a prior can give an estimate to a component with no rows.
        if (
            Prior.OnComponents is null
            && Components.FirstEmpty(statistics.Counts, ComponentNoun.Component) is { } empty
        )
            return empty;

        var moments = statistics.Components;
        var estimate = Family.Estimate(moments, Data.Names, ComponentNoun.Component, Prior.OnComponents);

        // The first chunk of a stream cannot speak for the rest.
        return Prior.OnComponents is null && Stream is null ? CollapseCauses.Check(estimate, moments) : estimate;
    }

    /// <summary>Q = Σₖ nₖ log πₖ + Σₖ Qₖ, where Qₖ is the family's for component k.</summary>
    private double Q(MixtureStatistics statistics, MixtureParameters<T> parameters) =>
        parameters.Weights.LogLikelihood(statistics.Counts) + Family.Q(parameters.Components, statistics.Components);

    /// <summary>The steps that <see cref="MixtureSteps"/> names.</summary>
    private IEnumerable<EmSchedule<MixtureParameters<T>, MixtureStatistics>> NamedSteps(
        Steps<MixtureParameters<T>, MixtureStatistics> steps
    ) =>
        [
            steps.Update("M1", UpdateWeights, [WeightBlock]),
            steps.Update("M2", UpdateComponents, Family.BlockNames(Encoded, Data.Names)),
            steps.Expect("C", (parameters, _) => ClassificationEstep(parameters)),
        ];

    private Either<EmError, MixtureParameters<T>> UpdateWeights(
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    ) => EstimateWeights(statistics).Map(weights => parameters with { Weights = weights });

    private Either<EmError, MixtureParameters<T>> UpdateComponents(
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    ) => EstimateComponents(statistics).Map(components => parameters with { Components = components });

    // Other forms of the E-step.

    private MixtureStatistics ClassificationEstep(MixtureParameters<T> parameters) =>
        (Pass with { Classify = true }).Run(Tables, parameters).Statistics;

    private MixtureStatistics TemperedEstep(MixtureParameters<T> parameters, double power) =>
        (Pass with { Power = power }).Run(Tables, parameters).Statistics;

    private MixtureStatistics StochasticEstep(MixtureParameters<T> parameters, Seed seed) =>
        (Pass with { SeedOfDraws = seed }).Run(Tables, parameters).Statistics;

    private MixtureStatistics BatchEstep(MixtureParameters<T> parameters, int batch, int batches) =>
        Pass.Run([Encoded.Batch(batch, batches)], parameters).Statistics;
}
