namespace EmFunctional.Models;

/// <summary>
/// The expected statistics of <see cref="StateSpace"/>: the sums of its two regressions on the state, and the parts of
/// the score. The complete data are the states, one more after the last step, and every value of the series.
/// </summary>
public sealed record StateSpaceStatistics : IStatistics<StateSpaceStatistics>
{
    internal StateSpaceStatistics(EquationSums transitions, EquationSums observations, ResidualMoments starts)
    {
        Transitions = transitions;
        Observations = observations;
        Starts = starts;
    }

    /// <summary>Of the next state on z = (x, 1).</summary>
    internal EquationSums Transitions { get; }

    /// <summary>Of the values on z.</summary>
    internal EquationSums Observations { get; }

    /// <summary>Of each series' first state on a constant. They are empty under a diffuse start.</summary>
    internal ResidualMoments Starts { get; }

    /// <summary>The score in B, row after row; empty without predictors.</summary>
    internal RealVector InPredictors { get; init; } = [];

    internal EquationSums this[Equation equation] => equation == Equation.State ? Transitions : Observations;

    /// <inheritdoc/>
    public StateSpaceStatistics Merge(StateSpaceStatistics other) =>
        new(Transitions.Merge(other.Transitions), Observations.Merge(other.Observations), Starts.Merge(other.Starts))
        {
            InPredictors = InPredictors + other.InPredictors,
        };

    /// <inheritdoc/>
    public StateSpaceStatistics Scale(double factor) =>
        new(Transitions.Scale(factor), Observations.Scale(factor), Starts.Scale(factor))
        {
            InPredictors = factor * InPredictors,
        };

    /// <inheritdoc/>
    public override string ToString() => Invariant($"The sums of {Observations.Moments.Count} steps");
}
