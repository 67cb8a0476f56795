namespace EmFunctional;

/// <summary>What a stopping rule sees of a state, whatever the type of its parameters.</summary>
public sealed class StateSummary
{
    private readonly IState state;

    internal StateSummary(IState state) => this.state = state;

    /// <summary>The number of completed cycles.</summary>
    public int Iteration => state.Iteration;

    /// <summary>The passes over the data so far.</summary>
    public int ESteps => state.ESteps;

    /// <summary>What the run maximises; null if the model has no objective.</summary>
    public double? Objective => state.Objective;

    /// <summary>The likely rounding error of the objective. A smaller gain means nothing.</summary>
    public double Rounding => state.RoundingError;

    /// <summary>The parameters' values, in the order of <see cref="Coordinates{TParams}.Values"/>.</summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public RealVector Values => field ??= Blocks.Values();

    /// <summary>For each value, a size in its own units against which a change can be judged.</summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public RealVector Scales => field ??= new(Blocks.Magnitudes());

    /// <summary>Whether every step of the last cycle promised to ascend.</summary>
    public bool IsMonotone => (state.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == 0;

    /// <summary>Whether some step of it drew random numbers or saw only part of the data.</summary>
    public bool IsNoisy => state.Traits.HasFlag(CycleTraits.Noisy);

    /// <summary>Whether a Monte Carlo step found by itself that less than its tolerance is left to gain.</summary>
    public bool IsExhausted => state.Traits.HasFlag(CycleTraits.Exhausted);

    private IReadOnlyList<Block> Blocks => field ??= state.Blocks;
}
