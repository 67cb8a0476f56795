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

    private Either<EmError, Ending>? firstRun;

    /// <summary>The run from the case's start, which the laws share.</summary>
    private Either<EmError, Ending> FirstRun => firstRun ??= RunToTheEnd();

    private Ending End => FirstRun.OrThrow();

    private Run<TParams, TStats> RunFrom(TParams start, EmSchedule<TParams, TStats> schedule) =>
        model.CreateRun(start, schedule, seed.Split(SeedStream.Run), CancellationToken.None).OrThrow();

    /// <summary>Fails if the run degenerated, or is not monotone and did not settle.</summary>
    private Either<EmError, Ending> RunToTheEnd()
    {
        var isMonotone = CycleTraits == CycleTraits.None;
        var isAccelerated = isMonotone && model.Has(Piece.LogLikelihood);
        var limit = Stop.After(isAccelerated ? MostIterations : MostPlainIterations);

        object? estepState = null;
        var run = RunFrom(NewStart(), Cycle.Accelerate()) with { KeepEstepState = latest => estepState = latest };
        var states = run.Until(Stop.Converged() | limit).TakeLast(3).ToArray();

        // A run that breaks down repeats its last good state, so the one before that is the first of the three.
        var last = states[^1];
        var hadSettled =
            isMonotone && last.Iteration > 1 && last.ObjectiveOrNaN - states[0].ObjectiveOrNaN < SlightGain;
        if (last.Failure is not (null or EmError.Decreased) && !hadSettled)
            return last.Failure;
        if (!isMonotone && last.Status != Status.Converged)
            return new EmError.Degenerate($"{Cycle} did not settle in {last.Iteration} iterations.");
        return new Ending(last, estepState);
    }

    /// <summary>The last good state of a run, and where its E-step had got to.</summary>
    private sealed record Ending(State<TParams> Last, object? EstepState);
}
