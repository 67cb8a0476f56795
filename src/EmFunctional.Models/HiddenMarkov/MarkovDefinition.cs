using static EmFunctional.Models.HiddenChain;

namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model as a model for the engine. This file has the E- and M-steps; the optional pieces are in
/// MarkovDefinition.Pieces.cs and MarkovDefinition.Starts.cs.
/// </summary>
/// <param name="Family">The states' family.</param>
/// <param name="StateCount">The number of states.</param>
/// <param name="Sequences">The data.</param>
/// <param name="Encoded">Its rows as the family's passes read them.</param>
/// <param name="Threads">The most threads to use, each on whole sequences.</param>
internal sealed partial record MarkovDefinition<T>(
    Family<T> Family,
    int StateCount,
    Sequences Sequences,
    Dataset Encoded,
    int Threads
)
{
    /// <summary>The steps of all the sequences, one after another.</summary>
    public Dataset Data => Sequences.Table;

    /// <summary>The prior whose posterior mode the M-step finds.</summary>
    private ConjugatePrior Prior { get; init; } = ConjugatePrior.None;

    private HiddenChain Chain => new(StateCount, Sequences.Count) { Prior = Prior };

    private CollapseCauses CollapseCauses { get; } =
        new(Sequences.Table, Family.MomentsPerComponent > 1 ? ComponentNoun.Component : ComponentNoun.State);

    /// <summary>Checks, joins and encodes the sequences.</summary>
    public static Either<EmError, MarkovDefinition<T>> Create(
        IReadOnlyList<Dataset> sequences,
        Family<T> family,
        int k,
        int threads
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        if (family.HasNoise)
            throw new ArgumentException("Only a mixture can have a noise component.", nameof(family));
        if (sequences.Any(sequence => sequence.Weights is not null))
            return new EmError.InvalidData("The steps of a sequence cannot have weights.");
        if (sequences.Any(sequence => sequence.ColumnCount != sequences[0].ColumnCount))
            return new EmError.InvalidData("The sequences differ in their number of columns.");

        if (!sequences.Select(own => own.Matching(sequences[0].Names)).Collect().TryGet(out var matched, out var odd))
            return odd;

        var sorted = Sequences.Sorted(matched);
        if (Components.Prepare(family, sorted.Table, k, ComponentNoun.State).TryGet(out var prepared, out var fault))
            return new MarkovDefinition<T>(prepared.Family, k, sorted, prepared.Encoded, threads);

        // The fault is looked for again in the given order, so that its row is the user's.
        var asGiven = Sequences.InGivenOrder(matched).Table;
        Components.Prepare(family, asGiven, k, ComponentNoun.State).TryGet(out _, out var faultAsGiven);
        return faultAsGiven ?? fault;
    }

    /// <summary>The two steps, with every optional piece that applies to this family and data.</summary>
    public Model<MarkovParameters<T>, MarkovStatistics> ToModel()
    {
        var model = Model
            .Create<MarkovParameters<T>, MarkovStatistics>(Estep, Mstep)
            .WithName("hmm")
            .WithObservations(() => Family.Observations(Data))
            .WithNames(FittedColumns.Of(Data))
            .WithCoordinates(Coordinates.Create<MarkovParameters<T>>(ToBlocks, FromBlocks).WithImplied(ImpliedBlocks))
            .WithSteps(NamedSteps)
            .WithCycleOf(Family)
            .WithStarts(Start, StartCount, Sequences.NeedsPilot ? _ => Pilot() : null)
            .WithLabelOrder(InRisingOrder, InOrderOf)
            .WithWarnings(Warnings)
            .WithWarnings(parameters => Family.BoundaryWarnings(parameters.States, Data.Names, ComponentNoun.State))
            .WithSampler(StochasticEstep)
            .WithConjugate(UnderConjugatePrior);

        if (Family.MomentsPerComponent == 1)
            model = model.WithMoves(Moves);
        if (Family.HasQ)
            model = model.WithQ(Q);
        if (Prior.OnComponents is not null && Family.CanDrawParameters)
            model = model.WithPosterior(DrawParameters);
        if (Family.CanDraw)
            model = model.WithSimulation(Simulate);

        // The other pieces need independent parts of the data, and only whole sequences are independent.
        if (Sequences.Count <= 1)
            return model;
        return model.WithRows(StatisticsOfEachSequence).WithBatches(BatchEstep).WithResampling(Resample);
    }

    /// <summary>Forward-backward on every sequence; see <see cref="MarkovPass{T}"/>.</summary>
    private Expectation<MarkovStatistics> Estep(MarkovParameters<T> parameters) =>
        EstepOn([.. Sequences.Indices], parameters);

    /// <summary>The E-step on some of the sequences. Given a seed, it draws their states and missing values.</summary>
    private Expectation<MarkovStatistics> EstepOn(int[] chosen, MarkovParameters<T> parameters, Seed? seed = null)
    {
        Formulas.RequireCount(parameters.States.Count, StateCount, ComponentNoun.State.Plural);

        var result = Family.RunAndRecentreIfNeeded(
            parameters.States,
            estep: centres => RunPasses(chosen, parameters, centres, seed),
            momentsIn: statistics => statistics.States
        );

        var ofDensities = Family.Rounding(parameters.States, result.Statistics.States, Encoded);
        var ofRecursion = Formulas.Epsilon * Data.RowCount;
        return result with { Rounding = ofDensities + ofRecursion };
    }

    private Expectation<MarkovStatistics> RunPasses(
        int[] chosen,
        MarkovParameters<T> parameters,
        IReadOnlyList<RealVector>? centres,
        Seed? seed
    )
    {
        var open = Family.PreparePasses(Encoded, parameters.States, centres);
        return Sequences.Estep(chosen, parameters, open, Family.WorkPerRow(Encoded), Threads, seed);
    }

    /// <summary>The chain comes from the expected moves, and each state from its moments.</summary>
    private Either<EmError, MarkovParameters<T>> Mstep(MarkovStatistics statistics, MarkovParameters<T> parameters) =>
        UpdateStates(statistics, parameters).Bind(updated => UpdateChain(statistics, updated));

    /// <summary>M1: the initial distribution and the transitions.</summary>
    private Either<EmError, MarkovParameters<T>> UpdateChain(
        MarkovStatistics statistics,
        MarkovParameters<T> parameters
    ) => Chain.Update(statistics.Initial, statistics.Transitions, parameters);

    /// <summary>M2: what the states emit.</summary>
    private Either<EmError, MarkovParameters<T>> UpdateStates(
        MarkovStatistics statistics,
        MarkovParameters<T> parameters
    ) => UpdateBy(Family.Update, statistics, parameters);

    /// <summary>Runs one of the family's steps, and traces any collapse to its cause.</summary>
    private Either<EmError, MarkovParameters<T>> UpdateBy(
        Func<StepInputs, ValueList<T>, Either<EmError, ValueList<T>>> step,
        MarkovStatistics statistics,
        MarkovParameters<T> parameters
    )
    {
        // Only a prior can give an estimate to a state with no rows.
        if (Prior.OnComponents is null && Components.FirstEmpty(Visits(statistics), ComponentNoun.State) is { } empty)
            return empty;

        var estimate = step(
            new(statistics.States, Data.Names, ComponentNoun.State, Prior.OnComponents),
            parameters.States
        );
        if (Prior.OnComponents is null && !Family.PreventsCollapse)
            estimate = CollapseCauses.Check(Family, estimate, statistics.States);

        return estimate.Map(states => parameters with { States = states });
    }

    /// <summary>Q is the chain's part and the family's.</summary>
    private double Q(MarkovStatistics statistics, MarkovParameters<T> parameters) =>
        HiddenChain.Q(statistics.Initial, statistics.Transitions, parameters)
        + Family.TotalQ(parameters.States, statistics.States);

    /// <summary>The steps that <see cref="MarkovSteps"/> names.</summary>
    private IEnumerable<EmSchedule<MarkovParameters<T>, MarkovStatistics>> NamedSteps(
        Steps<MarkovParameters<T>, MarkovStatistics> steps
    )
    {
        yield return steps.Update("M1", UpdateChain, [InitialBlock, TransitionBlock]);
        yield return steps.Update("M2", UpdateStates, Family.BlockNames(Encoded, Data.Names), Family.KindOfUpdate);

        foreach (var (name, blocks, kind, update) in Family.ConditionalSteps(Data.Names))
            yield return steps.Update(
                name,
                (statistics, current) => UpdateBy(update, statistics, current),
                blocks,
                kind
            );
    }

    /// <summary>The expected number of rows in each state's moments.</summary>
    private RealVector Visits(MarkovStatistics statistics) =>
        [.. statistics.States.Chunk(Family.MomentsPerComponent).Select(own => own.Sum(moments => moments.Weight))];

    // Other forms of the E-step.

    private MarkovStatistics StochasticEstep(MarkovParameters<T> parameters, Seed seed) =>
        EstepOn([.. Sequences.Indices], parameters, seed).Statistics;

    private MarkovStatistics BatchEstep(MarkovParameters<T> parameters, int batch, int batches) =>
        EstepOn([.. Sequences.Indices.Where(sequence => sequence % batches == batch)], parameters).Statistics;

    private IEnumerable<Weighted<MarkovStatistics>> StatisticsOfEachSequence(MarkovParameters<T> parameters) =>
        Sequences.Indices.Select(sequence => Weighted.Of(EstepOn([sequence], parameters).Statistics));
}
