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

    private Run<TParams, TStats> RunFrom(TParams start, EmSchedule<TParams, TStats> schedule) =>
        model.CreateRun(start, schedule, seed.Split(SeedStream.Run), CancellationToken.None).OrThrow();

    /// <summary>The model's own cycle stands in for a schedule that need not ascend.</summary>
    /// <exception cref="EmException">The run degenerated.</exception>
    private Ending RunToTheEnd()
    {
        var schedule = CycleTraits == CycleTraits.None ? Cycle : model.Schedule;
        var limit = Stop.After(model.Has(Piece.LogLikelihood) ? MostIterations : MostPlainIterations);

        object? estepState = null;
        var run = RunFrom(NewStart(), schedule.Accelerate()) with { KeepEstepState = latest => estepState = latest };
        var states = run.Until(Stop.Converged() | limit).TakeLast(3).ToArray();

        // A run that breaks down repeats its last good state, so the one before that is the first of the three.
        var last = states[^1];
        var hadSettled = last.Iteration > 1 && last.ObjectiveOrNaN - states[0].ObjectiveOrNaN < SlightGain;
        if (last.Failure is not (null or EmError.Decreased) && !hadSettled)
            throw new EmException(last.Failure);
        return new(last, estepState);
    }

    /// <summary>The last good state of a run, and where its E-step had got to.</summary>
    private sealed record Ending(State<TParams> Last, object? EstepState);
}
