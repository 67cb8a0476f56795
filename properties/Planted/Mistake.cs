namespace EmFunctional.Properties.Planted;

/// <summary>A mistake that is planted in a model.</summary>
/// <param name="Model">The name of the model's cases.</param>
/// <param name="Name">The name of the mistake.</param>
/// <param name="Wrong">The cases with the mistake.</param>
/// <param name="Right">The same cases without it.</param>
/// <param name="Suspects">
/// The part that is wrong, and then any that no evidence in these cases can tell from it.
/// </param>
public sealed record Mistake(string Model, string Name, Func<Cases> Wrong, Func<Cases> Right, ModelPart[] Suspects)
{
    public static readonly Mistake[] All =
    [
        Of(Lifetimes.Exact, Lifetimes.Slip.EstepForgetsTheRemainingLife, ModelPart.Estep),
        Of(Lifetimes.Exact, Lifetimes.Slip.MstepCountsOnlyDeaths, ModelPart.Mstep),
        Of(Lifetimes.Exact, Lifetimes.Slip.LikelihoodCountsAllRows, ModelPart.LogLikelihood),
        Of(Lifetimes.Exact, Lifetimes.Slip.QLacksTheLogarithm, ModelPart.Q),
        Of(Lifetimes.Exact, Lifetimes.Slip.QReadsAMissingKey, ModelPart.Q),
        Of(Lifetimes.Exact, Lifetimes.Slip.ScoreHasTheWrongSign, ModelPart.Score),
        Of(Lifetimes.Exact, Lifetimes.Slip.SamplerIsFourPercentTooLarge, ModelPart.Sampler),
        Of(Lifetimes.Exact, Lifetimes.Slip.SamplerSharesOneDraw, ModelPart.Sampler),
        Of(Lifetimes.Exact, Lifetimes.Slip.SamplerUsesTheMean, ModelPart.Sampler),
        Of(Lifetimes.Exact, Lifetimes.Slip.SamplerIgnoresItsSeed, ModelPart.Sampler),
        Of(Lifetimes.Exact, Lifetimes.Slip.CompletionsAreTooNarrow, ModelPart.Completions),
        Of(Lifetimes.Exact, Lifetimes.Slip.CompletionsAreNotNormalised, ModelPart.Completions),
        Of(Lifetimes.Exact, Lifetimes.Slip.PosteriorCountsOnlyDeaths, ModelPart.Posterior),
        Of(Lifetimes.Exact, Lifetimes.Slip.PosteriorTakesRateForScale, ModelPart.Posterior),
        Of(Lifetimes.Exact, Lifetimes.Slip.PosteriorIsTooNarrow, ModelPart.Posterior),
        Of(Lifetimes.Exact, Lifetimes.Slip.PosteriorThrows, ModelPart.Posterior),
        Of(Lifetimes.Exact, Lifetimes.Slip.SimulationUsesAFixedRate, ModelPart.Simulation),
        Of(Lifetimes.Exact, Lifetimes.Slip.SimulationIsATenthTooFast, ModelPart.Simulation),
        Of(Lifetimes.Exact, Lifetimes.Slip.InformationOfCompleteData, ModelPart.ExpectedInformation),
        Of(Lifetimes.Exact, Lifetimes.Slip.InformationOfOneRow, ModelPart.ExpectedInformation),
        Of(Lifetimes.Exact, Lifetimes.Slip.ResamplingOnlyShuffles, ModelPart.Resampling),
        Of(Lifetimes.Exact, Lifetimes.Slip.ResamplingDrawsHalf, ModelPart.Resampling),
        Of(Lifetimes.Exact, Lifetimes.Slip.StartIsNegative, ModelPart.Starts),
        Of(Lifetimes.Exact, Lifetimes.Slip.MoveCrossesZero, ModelPart.Starts),
        Of(Lifetimes.InClosedForm, Lifetimes.Slip.GradientUsesTheDeaths, ModelPart.GradientOfQ),
        Of(Lifetimes.InClosedForm, Lifetimes.Slip.MissingInformationCountsAllRows, ModelPart.MissingInformation),
        Of(Lifetimes.InClosedForm, Lifetimes.Slip.ObservedInformationCountsAllRows, ModelPart.ObservedInformation),
        Of(Lifetimes.UnderPrior, Lifetimes.Slip.PosteriorCountsOnlyDeaths, ModelPart.Posterior),
        Of(Lifetimes.UnderPrior, Lifetimes.Slip.PosteriorLeavesOutThePrior, ModelPart.Posterior),
        Of(Lifetimes.UnderUndeclaredPrior, Lifetimes.Slip.PosteriorCountsOnlyDeaths, ModelPart.Posterior),
        Of(Lifetimes.Sampled, Lifetimes.Slip.MstepCountsOnlyDeaths, ModelPart.Mstep, ModelPart.Q),
        Of(Lifetimes.Sampled, Lifetimes.Slip.QLacksTheLogarithm, ModelPart.Q, ModelPart.Mstep),
        Of(Lifetimes.Sampled, Lifetimes.Slip.SamplerSharesOneDraw, ModelPart.Sampler),
        Of(Lifetimes.Sampled, Lifetimes.Slip.SamplerUsesTheMean, ModelPart.Sampler),
        Of(Lifetimes.Sampled, Lifetimes.Slip.SamplerTakesRateForScale, ModelPart.Sampler),
        Of(Lifetimes.Sampled, Lifetimes.Slip.SamplerIgnoresItsSeed, ModelPart.Sampler),
        Of(RandomEffects.Exact, RandomEffects.Slip.EstepLacksTheConditionalVariance, ModelPart.Estep),
        Of(RandomEffects.Exact, RandomEffects.Slip.LikelihoodLacksTheNoise, ModelPart.LogLikelihood),
        Of(RandomEffects.Exact, RandomEffects.Slip.SamplerTakesVarianceForDeviation, ModelPart.Sampler),
        Of(RandomEffects.Exact, RandomEffects.Slip.SamplerDeviationIsFourPercentTooLarge, ModelPart.Sampler),
        Of(RandomEffects.Exact, RandomEffects.Slip.SamplerSharesOneDraw, ModelPart.Sampler),
        Of(RandomEffects.Exact, RandomEffects.Slip.SimulationTakesVarianceForDeviation, ModelPart.Simulation),
        Of(RandomEffects.Exact, RandomEffects.Slip.SimulationSharesOneEffect, ModelPart.Simulation),
        Of(RandomEffects.Exact, RandomEffects.Slip.InformationLacksAHalf, ModelPart.ExpectedInformation),
        Of(RandomEffects.OnBoundary, RandomEffects.Slip.MstepDividesByOneLess, ModelPart.Mstep),
        Of(
            RandomEffects.WithoutQ,
            RandomEffects.Slip.MstepNeverUpdatesTheMean,
            ModelPart.Mstep,
            ModelPart.Estep,
            ModelPart.LogLikelihood
        ),
        Of(
            RandomEffects.WithoutQ,
            RandomEffects.Slip.MstepDividesByOneLess,
            ModelPart.Mstep,
            ModelPart.Estep,
            ModelPart.LogLikelihood
        ),
        Of(
            RandomEffects.WithoutQ,
            RandomEffects.Slip.SamplerTakesVarianceForDeviation,
            ModelPart.Sampler,
            ModelPart.Estep
        ),
        Of(RandomEffects.Sampled, RandomEffects.Slip.MstepDividesByOneLess, ModelPart.Mstep, ModelPart.Q),
        Of(RandomEffects.Sampled, RandomEffects.Slip.SamplerTakesVarianceForDeviation, ModelPart.Sampler),
        Of(RandomEffects.Sampled, RandomEffects.Slip.SamplerDeviationIsFourPercentTooLarge, ModelPart.Sampler),
        Of(RandomEffects.Sampled, RandomEffects.Slip.SamplerSharesOneDraw, ModelPart.Sampler),
        Of(RandomEffects.Sampled, RandomEffects.Slip.SamplerIgnoresTheData, ModelPart.Sampler),
        Of(RandomEffects.Sampled, RandomEffects.Slip.SamplerIgnoresTheMean, ModelPart.Sampler),
        Of(
            RandomEffects.Sampled,
            RandomEffects.Slip.SimulationTakesVarianceForDeviation,
            ModelPart.Simulation,
            ModelPart.Sampler
        ),
        Of(RandomEffects.Chained, RandomEffects.Slip.ChainLeavesOutTheEffectsDensity, ModelPart.Sampler),
        Of(RandomEffects.Chained, RandomEffects.Slip.ChainHalvesItsLogRatio, ModelPart.Sampler),
        Of(RandomEffects.ByGibbs, RandomEffects.Slip.GibbsMeanIsTooWide, ModelPart.Posterior),
        Of(RandomEffects.ByGibbs, RandomEffects.Slip.GibbsVarianceHasTwiceTheShape, ModelPart.Posterior),
        Of(Counts.Exact, Counts.Slip.RowsSkipTheFirst, ModelPart.Rows),
        Of(Counts.Exact, Counts.Slip.RowsAreAveraged, ModelPart.Rows),
        Of(Counts.Exact, Counts.Slip.BatchesOverlap, ModelPart.Batches),
        Of(Counts.Exact, Counts.Slip.BatchesAreRescaled, ModelPart.Batches),
        Of(Counts.Exact, Counts.Slip.CompletionsSwapTheirProbabilities, ModelPart.Completions),
        Of(Counts.Exact, Counts.Slip.TemperingLeavesOutTheWeights, ModelPart.Tempering),
        Of(Counts.Exact, Counts.Slip.TemperingIsNotNormalised, ModelPart.Tempering),
        Of(Counts.Exact, Counts.Slip.TemperingIgnoresThePower, ModelPart.Tempering),
        Of(Counts.Exact, Counts.Slip.LabelOrderLeavesTheShare, ModelPart.LabelOrder),
        Of(Counts.Exact, Counts.Slip.AlignmentIsReversed, ModelPart.LabelOrder),
        Of(Counts.Exact, Counts.Slip.RateStepDividesByAllRows, ModelPart.Mstep),
        Of(Counts.Exact, Counts.Slip.ShareStepAlsoMovesTheRates, ModelPart.Mstep),
        Of(Counts.Exact, Counts.Slip.WarningsReadPastTheEnd, ModelPart.Warnings),
        Of(
            Counts.UnderPrior,
            Counts.Slip.ClosedFormDrawsOnTheMean,
            ModelPart.Conjugate,
            ModelPart.Mstep,
            ModelPart.Prior
        ),
        Of(Algorithms.Accelerator, Algorithms.Slip.StepHasTheWrongSign, ModelPart.Accelerator),
        Of(Algorithms.Accelerator, Algorithms.Slip.StepLengthIsInverted, ModelPart.Accelerator),
        Of(Algorithms.Accelerator, Algorithms.Slip.StepLengthIsNaN, ModelPart.Accelerator),
        Of(Algorithms.Accelerator, Algorithms.Slip.AcceleratorChangesItsMemory, ModelPart.Accelerator),
        Of(Algorithms.Accelerator, Algorithms.Slip.AcceleratorReadsPastTheEnd, ModelPart.Accelerator),
        Of(Algorithms.Rule, Algorithms.Slip.GainHasTheWrongSign, ModelPart.StoppingRule),
        Of(Algorithms.Rule, Algorithms.Slip.RemainderIsNotSummed, ModelPart.StoppingRule),
        Of(Algorithms.Rule, Algorithms.Slip.RuleNeverFires, ModelPart.StoppingRule),
        Of(Algorithms.Rule, Algorithms.Slip.RuleChangesItsMemory, ModelPart.StoppingRule),
        Of(Algorithms.Rule, Algorithms.Slip.RuleThrows, ModelPart.StoppingRule),
        Of(Algorithms.IncrementalEstep, Algorithms.Slip.OneBatchIsNeverRefreshed, ModelPart.UnguardedStep),
        Of(Algorithms.IncrementalEstep, Algorithms.Slip.OldStatisticsAreNotRemoved, ModelPart.UnguardedStep),
        Of(League.WithObjective, League.Slip.CountsLossesForWins, ModelPart.Map, ModelPart.LogLikelihood),
        Of(League.WithObjective, League.Slip.CountsOnlyGamesWon, ModelPart.Map, ModelPart.LogLikelihood),
        Of(League.WithObjective, League.Slip.ObjectiveLacksTheOpponent, ModelPart.LogLikelihood, ModelPart.Map),
        Of(League.Bare, League.Slip.RatioIsInverted, ModelPart.Map),
        Of(League.Bare, League.Slip.KeepsItsLastAnswer, ModelPart.Map),
        Of(Signals.Variational, Signals.Slip.UpdateIgnoresTheOtherPart, ModelPart.Estep, ModelPart.LogLikelihood),
        Of(Signals.Variational, Signals.Slip.BoundLacksTheEntropy, ModelPart.LogLikelihood, ModelPart.Estep),
        Of(Signals.Variational, Signals.Slip.StatisticsLackTheVariance, ModelPart.Estep, ModelPart.LogLikelihood),
        Of(Signals.Variational, Signals.Slip.MstepTakesTheDeviation, ModelPart.Mstep),
        Of(Factors.Small, Factors.Slip.EstepLacksTheFactorsCovariance, ModelPart.Estep, ModelPart.LogLikelihood),
        Of(Factors.Small, Factors.Slip.UniquenessUsesTheOldLoadings, ModelPart.Mstep),
        Of(Factors.Large, Factors.Slip.LastUniquenessIsNeverUpdated, ModelPart.Mstep),
        Of(Factorisation.Small, Factorisation.Slip.MstepSumsItsOwnFactor, ModelPart.Mstep),
        Of(
            Factorisation.Small,
            Factorisation.Slip.LikelihoodLacksTheMeans,
            ModelPart.LogLikelihood,
            ModelPart.Estep,
            ModelPart.Q
        ),
        Of(WrongModels.NormalCases, Slip.NoConditionalVariance, ModelPart.Estep, ModelPart.LogLikelihood),
        Of(WrongModels.NormalCases, Slip.MeanForSum, ModelPart.Estep),
        Of(WrongModels.NormalCases, Slip.MemberLeftOutOfCoordinates, ModelPart.Coordinates),
        Of(WrongModels.NormalCases, Slip.AbsoluteFloor, ModelPart.Mstep),
        Of(WrongModels.StudentCases, Slip.OnePlusNTimesNu, ModelPart.Mstep),
        Of(WrongModels.RegressionCases, Slip.TransposedNormalMatrix, ModelPart.Mstep),
        Of(WrongModels.MixtureCases, Slip.NoMixingWeights, ModelPart.Estep, ModelPart.LogLikelihood),
        Of(WrongModels.LinkageCases, Slip.PriorLeftOut, ModelPart.Mstep, ModelPart.Prior),
    ];

    /// <summary>The first value of each model's list of slips is that of no slip.</summary>
    private static Mistake Of<TSlip>(Func<TSlip, Cases> cases, TSlip slip, params ModelPart[] suspects)
        where TSlip : struct, Enum
    {
        var model = $"{cases.Method.DeclaringType!.Name}.{cases.Method.Name}";
        return new(model, $"{slip}", () => cases(slip), () => cases(default), suspects);
    }
}
