namespace EmFunctional;

// Whole runs, for the laws on where they end.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// A run is cut off after this many accelerated cycles, to bound its cost, and judged where it is.
    /// </summary>
    private const int MostIterations = 200;

    /// <summary>A schedule that cannot be accelerated gets this many.</summary>
    private const int MostPlainIterations = 2000;

    /// <summary>A run that broke down while gaining less than this had all but reached a boundary maximum.</summary>
    private const double SlightGain = 1e-3;

    /// <summary>The run from the case's start, which the laws share.</summary>
    private Ending End => field ??= RunToTheEnd();

    private IEnumerable<State<TParams>> RunFrom(TParams start, EmSchedule<TParams, TStats> schedule) =>
        model.Iterate(start, schedule, seed.Split(SeedStream.Run));

    /// <summary>The model's own cycle stands in for a schedule that need not ascend.</summary>
    /// <exception cref="EmException">The run degenerated.</exception>
    private Ending RunToTheEnd()
    {
        var schedule = CycleFacts.IsMonotone ? Cycle : model.Schedule;
        var limit = Stop.After(model.Has(Piece.LogLikelihood) ? MostIterations : MostPlainIterations);

        // The states of a run do not hold a variational approximation, so the E-step is watched for it.
        var approximations = new Dictionary<RealVector, object?>();
        var watched = model.WithPieces(pieces =>
            pieces.ImproveBound is not { } improve
                ? pieces
                : pieces with
                {
                    ImproveBound = (parameters, state) =>
                    {
                        var improved = improve(parameters, state);
                        approximations[Snapshot.Numbers(parameters)] = improved.State;
                        return improved;
                    },
                }
        );
        var run = watched.Iterate(NewStart(), schedule.Accelerate(), seed.Split(SeedStream.Run));
        var states = run.Until(Stop.Converged() | limit).TakeLast(3).ToArray();

        // A run that breaks down repeats its last good state, so the one before that is the first of the three.
        var last = states[^1];
        var hadSettled =
            last.Iteration > 1
            && last.Objective.GetValueOrDefault(double.NaN) - states[0].Objective.GetValueOrDefault(double.NaN)
                < SlightGain;
        if (last.Failure is not (null or EmError.Decreased) && !hadSettled)
            throw new EmException(last.Failure);
        return new(last, approximations.GetValueOrDefault(Snapshot.Numbers(last.Parameters)));
    }

    /// <summary>The last good state of a run, and where its E-step had got to.</summary>
    private sealed record Ending(State<TParams> Last, object? EstepState);
}
