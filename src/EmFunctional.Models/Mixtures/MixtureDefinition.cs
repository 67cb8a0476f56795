namespace EmFunctional.Models;

/// <summary>
/// The mixture f(x) = Σₖ πₖ fₖ(x) as a model for the engine. This file has the E- and M-steps; the optional pieces are
/// in the other MixtureDefinition files.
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
        if (family.MomentsPerComponent > 1)
            throw new ArgumentException("A mixture of mixtures is only a larger mixture.", nameof(family));
        if (!Components.Prepare(family, data, k, ComponentNoun.Component).TryGet(out var prepared, out var fault))
            return fault;

        var pass = new MixturePass<T>(prepared.Family, threads);
        var definition = new MixtureDefinition<T>(
            pass,
            k,
            data.Informative(),
            data.InformativeRowsOf(prepared.Encoded)
        );
        return family.HasNoise
            ? NoiseBox.Around(definition.Data).Map(box => definition with { Box = box })
            : definition;
    }

    /// <summary>The two steps, with every optional piece that applies to this family and data.</summary>
    public Model<MixtureParameters<T>, MixtureStatistics> ToModel()
    {
        var model = Model
            .Create<MixtureParameters<T>, MixtureStatistics>(Estep, Mstep)
            .WithName("mixture")
            .WithCoordinates(Coordinates.Create<MixtureParameters<T>>(ToBlocks, FromBlocks).WithImplied(ImpliedBlocks))
            .WithSteps(NamedSteps)
            .WithCycleOf(Family)
            .WithStarts(Start, StartCount, NeedsPilot ? Pilot : null)
            .WithMoves(Moves, MoveOrigins)
            .WithWorkPerPass(WorkOn(Data.RowCount))
            .WithLabelOrder(InRisingOrder, InOrderOf)
            .WithWeightKind(Data.WeightsAre)
            .WithObservations(() => Family.Observations(Data))
            .WithNames(FittedColumns.Of(Data))
            .WithWarnings(Warnings)
            .WithWarnings(parameters =>
                Family.BoundaryWarnings(parameters.Components, Data.Names, ComponentNoun.Component)
            )
            .WithCompletions(Completions)
            .WithTempering(TemperedEstep)
            .WithSampler(StochasticEstep)
            .WithConjugate(UnderConjugatePrior);

        if (Family.HasQ)
            model = WithClosedForms(model.WithQ(Q));
        if (Prior.OnComponents is not null && Family.CanDrawParameters)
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
        RequireNoiseAsInModel(parameters);
        return Pass.Run(Tables, parameters);
    }

    /// <summary>
    /// With nₖ the expected number of rows in component k, and no prior,
    /// <code>
    /// πₖ = nₖ / Σ n
    /// fₖ = the family's estimate from the moments of component k
    /// </code>
    /// </summary>
    private Either<EmError, MixtureParameters<T>> Mstep(
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    ) => UpdateComponents(statistics, parameters).Bind(updated => UpdateWeights(statistics, updated));

    /// <summary>M1: the weights, and the share of any noise.</summary>
    private Either<EmError, MixtureParameters<T>> UpdateWeights(
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    ) =>
        from weights in Prior.Mode(WeightBlock, ComponentCounts(statistics))
        select new MixtureParameters<T>(weights, parameters.Components, EstimateNoise(statistics, parameters));

    /// <summary>M2: the components.</summary>
    private Either<EmError, MixtureParameters<T>> UpdateComponents(
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    ) => UpdateBy(Family.Update, statistics, parameters);

    /// <summary>Runs one of the family's steps, and traces any collapse to its cause.</summary>
    private Either<EmError, MixtureParameters<T>> UpdateBy(
        Func<StepInputs, ValueList<T>, Either<EmError, ValueList<T>>> step,
        MixtureStatistics statistics,
        MixtureParameters<T> parameters
    )
    {
        // Only a prior can give an estimate to a component with no rows.
        var hasPrior = Prior.OnComponents is not null;
        if (!hasPrior && Components.FirstEmpty(ComponentCounts(statistics), ComponentNoun.Component) is { } empty)
            return empty;

        var moments = statistics.Components;
        var estimate = step(
            new(moments, Data.Names, ComponentNoun.Component, Prior.OnComponents),
            parameters.Components
        );

        // The first chunk of a stream cannot speak for the rest.
        if (!hasPrior && !Family.PreventsCollapse && Stream is null)
            estimate = CollapseCauses.Check(Family, estimate, moments);

        return estimate.Map(components => parameters with { Components = components });
    }

    /// <summary>Q = Σₖ nₖ log πₖ + Σₖ Qₖ, where Qₖ is the family's for component k, and a term for any noise.</summary>
    private double Q(MixtureStatistics statistics, MixtureParameters<T> parameters)
    {
        var ofWeights = parameters.Weights.LogLikelihood(ComponentCounts(statistics));
        return ofWeights + Family.TotalQ(parameters.Components, statistics.Components) + NoiseQ(statistics, parameters);
    }

    /// <summary>
    /// Normal components have their score and missing information in closed form, unless a floor bends them.
    /// </summary>
    private Model<MixtureParameters<T>, MixtureStatistics> WithClosedForms(
        Model<MixtureParameters<T>, MixtureStatistics> model
    )
    {
        if (Pass is not MixturePass<NormalParameters> { Family: NormalFamily { PreventsCollapse: false } family } pass)
            return model;

        static MixtureParameters<NormalParameters> AsNormal(object parameters) =>
            (MixtureParameters<NormalParameters>)parameters;
        NormalMixtureScore ScoreAt(object parameters) => new(family.Form, AsNormal(parameters));

        return model
            .WithGradientOfQ((statistics, parameters) => ScoreAt(parameters).GradientOfQ(statistics))
            .WithMissingInformation(parameters =>
                NormalMixtureInformation.Of(pass, Tables, AsNormal(parameters), ScoreAt(parameters))
            );
    }

    /// <summary>The steps that <see cref="MixtureSteps"/> names.</summary>
    private IEnumerable<EmSchedule<MixtureParameters<T>, MixtureStatistics>> NamedSteps(
        Steps<MixtureParameters<T>, MixtureStatistics> steps
    )
    {
        yield return steps.Update("M1", UpdateWeights, ShareBlocks);
        yield return steps.Update("M2", UpdateComponents, Family.BlockNames(Encoded, Data.Names), Family.KindOfUpdate);
        yield return steps.Expect("C", (parameters, _) => ClassificationEstep(parameters));

        foreach (var (name, blocks, kind, update) in Family.ConditionalSteps(Data.Names))
            yield return steps.Update(
                name,
                (statistics, current) => UpdateBy(update, statistics, current),
                blocks,
                kind
            );
    }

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
