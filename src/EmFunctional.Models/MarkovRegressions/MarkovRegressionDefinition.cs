using Parameters = EmFunctional.Models.MarkovParameters<EmFunctional.Models.GlmComponent>;
using Statistics = EmFunctional.Models.MarkovRegressionStatistics;

namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model of regressions as a model for the engine. Given the states' probabilities, its steps are the
/// rows of a mixture of regressions, which lends its M-step. This file has the E- and M-steps.
/// </summary>
/// <param name="Sequences">The data, in the columns of <see cref="StepTable"/>.</param>
/// <param name="Regressions">The mixture of as many regressions, on the observed steps.</param>
internal sealed partial record MarkovRegressionDefinition(Sequences Sequences, GlmMixtureDefinition Regressions)
{
    public int StateCount => Regressions.ComponentCount;

    public GlmSample Sample => Regressions.Sample;

    private GlmFamily Family => Sample.Table.Family;

    private HiddenChain Chain => new(StateCount, Sequences.Count);

    /// <summary>A sequence with no observation says nothing, and is left out.</summary>
    public static Either<EmError, MarkovRegressionDefinition> Create(
        Dataset[] steps,
        GlmFamily family,
        int k,
        int threads
    )
    {
        Dataset[] observed = [.. steps.Where(own => Enumerable.Range(0, own.RowCount).Any(t => own.IsObserved(t)))];
        if (observed.Length == 0)
            return new EmError.InvalidData("No step has a response and its covariates, so there is nothing to fit.");

        var sequences = Sequences.Sorted(observed);
        return from sample in GlmSample.Create(sequences.Table.AsRegression(family), threads)
            from regressions in GlmMixtureDefinition.Create(sample, k, ComponentNoun.State)
            select new MarkovRegressionDefinition(sequences, regressions);
    }

    /// <summary>The two steps, with every optional piece that applies.</summary>
    public Model<Parameters, Statistics> ToModel()
    {
        var ofStates = new GlmMixtureCoordinates(Sample.Table, Sample.Rows);
        var starts = new MarkovRegressionStarts(Regressions, Chain);

        IReadOnlyList<Block> ToBlocks(Parameters theta) =>
            [.. HiddenChain.Blocks(theta), .. ofStates.ToBlocks(new(theta.States))];
        Parameters FromBlocks(Parameters like, IReadOnlyList<Block> blocks) =>
            Chain.FromBlocks(like, blocks, own => GlmMixtureCoordinates.FromBlocks(new(like.States), own).Components);

        var model = Model
            .Create<Parameters, Statistics>(Estep, Mstep)
            .WithName("hmm-regression")
            .WithData(Sample.Table.Response)
            .WithNames(FittedColumns.OfGlm(Sample.Table.Response, Sample.Table.Predictors, concomitants: null))
            .WithCoordinates(Coordinates.Create<Parameters>(ToBlocks, FromBlocks))
            .WithQ(Q)
            .WithScore(Score)
            .WithSteps(NamedSteps)
            .WithStarts(starts.Start, starts.Count, Sequences.NeedsPilot ? _ => Pilot() : null)
            .WithLabelOrder(
                theta => theta.Permute(ofStates.RisingOrder(theta.States)),
                (theta, reference) => theta.Permute(ofStates.MatchingOrder(theta.States, reference.States))
            )
            .WithWarnings(Warnings)
            .WithSampler((theta, seed) => EstepOn([.. Sequences.Indices], theta, seed).Statistics)
            .WithConjugate(UnderConjugatePrior)
            .WithSimulation(Simulate);

        // The other pieces need independent parts of the data, and only whole sequences are independent.
        if (Sequences.Count == 1)
            return model;
        return model.WithRows(StatisticsOfEachSequence).WithBatches(BatchEstep).WithResampling(Resample);
    }

    /// <summary>Forward-backward on every sequence; see <see cref="MarkovPass{T}"/>.</summary>
    private Expectation<Statistics> Estep(Parameters parameters) => EstepOn([.. Sequences.Indices], parameters);

    private Expectation<Statistics> EstepOn(int[] chosen, Parameters parameters, Seed? seed = null) =>
        Run(Sequences, Sample.Pass, chosen, parameters, seed);

    private Expectation<Statistics> Run(
        Sequences sequences,
        GlmMixturePass observed,
        int[] chosen,
        Parameters parameters,
        Seed? seed = null
    )
    {
        Formulas.RequireCount(parameters.States.Count, StateCount, ComponentNoun.State.Plural);
        Sample.Table.ExpectShapeOf(parameters.AsMixture());

        var emissions = new RegressionEmissions(sequences.Table, observed, parameters.States);
        var work = RegressionEmissions.WorkPerState;
        var (ofChain, logLikelihood, _) = sequences.Estep(
            chosen,
            parameters,
            emissions.Open,
            work,
            Sample.Threads,
            seed
        );

        var statistics = new Statistics(ofChain.Initial, ofChain.Transitions, emissions.Statistics());
        var ofDensities = observed.Rounding(parameters.States, statistics.States.Counts);
        var ofRecursion = Formulas.Epsilon * sequences.Table.RowCount;
        return new(statistics, logLikelihood, ofDensities + ofRecursion);
    }

    private Either<EmError, Parameters> Mstep(Statistics statistics, Parameters parameters) =>
        UpdateStates(statistics, parameters).Bind(updated => UpdateChain(statistics, updated));

    /// <summary>M1: the initial distribution and the transitions.</summary>
    private Either<EmError, Parameters> UpdateChain(Statistics statistics, Parameters parameters) =>
        Chain.Update(statistics.Initial, statistics.Transitions, parameters);

    /// <summary>M2: for each state, a regression weighted by its probabilities.</summary>
    private Either<EmError, Parameters> UpdateStates(Statistics statistics, Parameters parameters) =>
        from updated in Regressions.UpdateComponents(statistics.States, parameters.AsMixture())
        select parameters with
        {
            States = updated.Components,
        };

    private double Q(Statistics statistics, Parameters parameters) =>
        HiddenChain.Q(statistics.Initial, statistics.Transitions, parameters)
        + Regressions.QOfComponents(statistics.States, parameters.States);

    private RealVector Score(Statistics statistics, Parameters parameters) =>
        [
            .. HiddenChain.Score(statistics.Initial, statistics.Transitions, parameters),
            .. Regressions.ScoreOfComponents(statistics.States, parameters.States),
        ];

    /// <summary>The steps that <see cref="MarkovRegressionSteps"/> names.</summary>
    private IEnumerable<EmSchedule<Parameters, Statistics>> NamedSteps(Steps<Parameters, Statistics> steps) =>
        [
            steps.Update("M1", UpdateChain, [HiddenChain.InitialBlock, HiddenChain.TransitionBlock]),
            steps.Update("M2", UpdateStates, GlmMixtureCoordinates.ComponentBlocksOf(Sample.Table)),
        ];
}
