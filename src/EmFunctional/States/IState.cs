namespace EmFunctional;

/// <summary>What a stopping rule sees of a state, whatever its parameters' type.</summary>
internal interface IState
{
    int Iteration { get; }

    int ESteps { get; }

    double? Objective { get; }

    double RoundingError { get; }

    CycleTraits Traits { get; }

    IReadOnlyList<Block> Blocks { get; }
}
