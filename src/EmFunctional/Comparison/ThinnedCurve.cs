namespace EmFunctional;

/// <summary>
/// The objective of a run against its passes, or without an objective the length of its step. The first iterations and
/// the last are kept, and ever fewer of those between, so that the memory grows with the logarithm of the run's length.
/// </summary>
internal sealed class ThinnedCurve<TParams>
{
    /// <summary>Points 2% apart look like a smooth line, and 10,000 iterations leave about 300 of them.</summary>
    private const double Spacing = 1.02;

    private readonly List<(int Passes, double Value)> points = [];
    private State<TParams>? last;
    private double nextIterationToKeep;

    public State<TParams> Last => last ?? throw new InvalidOperationException("Every run has a first state.");

    public ValueList<(int Passes, double Value)> Points => [.. points];

    public void Record(State<TParams> state)
    {
        if (state.Iteration >= nextIterationToKeep || state.Status is not null)
        {
            if ((state.Objective ?? LengthOfStepTo(state)) is { } value && double.IsFinite(value))
                points.Add((state.ESteps, value));
            nextIterationToKeep = Spacing * state.Iteration;
        }
        last = state;
    }

    /// <summary>The Euclidean length. A run that breaks down repeats its last state, which is no step.</summary>
    private double? LengthOfStepTo(State<TParams> state)
    {
        if (last is null || last.Iteration == state.Iteration || state.Run.Coordinates is not { } coordinates)
            return null;

        var before = coordinates.Blocks(last.Parameters).Values();
        var after = coordinates.Blocks(state.Parameters).Values();
        if (before.Count != after.Count)
            return null;

        var step = after - before;
        return Math.Sqrt(step.Dot(step));
    }
}
