namespace EmFunctional.Properties.Planted;

/// <summary>A mistake to make in the derivation of one of the <see cref="WrongModels"/>.</summary>
public enum Slip
{
    None,
    NoConditionalVariance,
    DivisorOneLess,
    OnePlusNTimesNu,
    ScaleAboutOldLocation,
    TransposedNormalMatrix,
    PriorLeftOut,
    NoMixingWeights,
    WeightsNotNormalised,
    HiddenState,
    MeanForSum,
    SkipsTheFirstRow,
    IgnoresWeights,
    AbsoluteFloor,
    LikelihoodOfAnotherModel,
    WrongSampler,
    WrongScore,
    WrongCompletions,
    MemberLeftOutOfCoordinates,
}
