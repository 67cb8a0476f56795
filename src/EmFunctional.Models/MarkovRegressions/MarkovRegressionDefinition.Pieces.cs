using Parameters = EmFunctional.Models.MarkovParameters<EmFunctional.Models.GlmComponent>;
using Statistics = EmFunctional.Models.MarkovRegressionStatistics;

namespace EmFunctional.Models;

// The optional pieces of a hidden Markov model of regressions: the prior, warnings, and the same model on other steps.
internal sealed partial record MarkovRegressionDefinition
{
    /// <summary>That of a mixture of regressions, on the states alone.</summary>
    public Prior DefaultPrior() =>
        Regressions.PriorOfImaginaryRows<Parameters>((rows, theta) => Regressions.QOfComponents(rows, theta.States));

    public double IclPenalty(Parameters parameters) =>
        Sequences.IclPenalty(parameters, new RegressionEmissions(Sequences.Table, Sample.Pass, parameters.States).Open);

    private Model<Parameters, Statistics>? UnderConjugatePrior(Prior prior) =>
        Regressions.Under(prior) is { } regressions ? (this with { Regressions = regressions }).ToModel() : null;

    private IEnumerable<Warning> Warnings(Parameters parameters)
    {
        if (Sample.Separation.Count > 0 || StateCount == 1)
            return Sample.Separation;
        if (!EmResult.Try<Statistics>(() => Estep(parameters).Statistics).TryGet(out var statistics, out _))
            return [];

        var ofStates = new GlmMixtureWarnings(Sample, parameters.AsMixture(), statistics.States, ComponentNoun.State);
        return Chain.Warnings(statistics.Transitions).Concat(ofStates.All());
    }

    // Other forms of the E-step.

    /// <summary>The steps outside the batch stay, with no weight, so that a running average does not grow.</summary>
    private Statistics BatchEstep(Parameters parameters, int batch, int batches) =>
        EstepOn([.. Sequences.Indices.Where(sequence => sequence % batches == batch)], parameters).Statistics;

    private IEnumerable<Weighted<Statistics>> StatisticsOfEachSequence(Parameters parameters) =>
        from sequence in Sequences.Indices
        let steps = Sequences[sequence]
        let observed = new GlmMixturePass(steps.AsRegression(Family).Informative(), threads: 1)
        select Weighted.Of(Run(Sequences.InGivenOrder([steps]), observed, chosen: [0], parameters).Statistics);

    // The same model on other steps.

    private Either<EmError, Model<Parameters, Statistics>> Pilot() => SameModelOn(Sequences.PilotStretches());

    private Either<EmError, Model<Parameters, Statistics>> Resample(Seed seed) =>
        Sequences.Resample(seed).Bind(SameModelOn);

    /// <summary>The covariates stay, and so do the gaps.</summary>
    private Either<EmError, Model<Parameters, Statistics>> Simulate(Parameters parameters, Seed seed)
    {
        Dataset DrawSequence(int sequence)
        {
            var like = Sequences[sequence];
            var drawn = parameters.DrawResponses(like.AsRegression(Family), seed.Split(sequence));
            double[] response = [.. drawn.Select((y, t) => like.IsObserved(t) ? y : double.NaN)];
            return like.WithColumns([response, .. like.Columns[1..]], like.Names);
        }

        return SameModelOn([.. Sequences.Indices.Select(DrawSequence)]);
    }

    private Either<EmError, Model<Parameters, Statistics>> SameModelOn(Dataset[] sequences) =>
        Create(sequences, Family, StateCount, Sample.Threads).Map(definition => definition.ToModel());
}
