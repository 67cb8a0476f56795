namespace EmFunctional;

/// <summary>
/// Takes a start to a fit. It consumes the same lazy sequence that <c>Iterate</c> returns, and then checks for the two
/// ways in which a run can settle away from a maximum: a <see cref="Collapse"/> and a <see cref="Stall"/>.
/// </summary>
internal sealed record Fitter<TParams, TStats>(
    Model<TParams, TStats> Model,
    EmSchedule<TParams, TStats> Schedule,
    Stop Stop,
    Seed Seed,
    Action<State<TParams>>? Observe,
    CancellationToken Cancellation
)
{
    /// <summary>A run that stalls more often than this is reported as not converged.</summary>
    private const int MostRestarts = 10;

    /// <summary>The whole fit from one start.</summary>
    public Either<EmError, Fit<TParams>> FitFrom(TParams start) =>
        from attempt in Begin(start)
        from finished in RestartWhileStalled(attempt)
        select Model.InCanonicalOrder(finished.Fit);

    /// <summary>Runs from a start until the stopping rule fires.</summary>
    public Either<EmError, Attempt<TParams>> Begin(TParams start) =>
        RunUntilStopped(start, firstIteration: 0, originalStart: start).Map(fit => new Attempt<TParams>(start, fit));

    /// <summary>Runs on from where an attempt stopped.</summary>
    public Either<EmError, Attempt<TParams>> Continue(Attempt<TParams> attempt) =>
        ContinueFrom(attempt, attempt.Fit.Parameters, attempt.Fit.Iterations);

    /// <summary>
    /// Runs again from a better point, for as long as the attempt has only stalled beside a boundary.
    /// </summary>
    public Either<EmError, Attempt<TParams>> RestartWhileStalled(Attempt<TParams> attempt, int restarts = 0)
    {
        var (betterPoint, passes) = Stall.FindBetterPoint(Model, attempt, Stop.AllowedGain);
        var probed = attempt.Fit.ChargedWith(eSteps: passes);
        if (betterPoint.Case is not TParams restart)
            return attempt with { Fit = probed };

        var stalled = attempt with { Fit = probed.EndedAs(Status.IterationLimit) };
        if (restarts >= MostRestarts)
            return stalled;

        // The move to the better point counts as an iteration.
        var resumed = ContinueFrom(stalled, restart, probed.Iterations + 1);
        return resumed.Bind(next => RestartWhileStalled(next, restarts + 1));
    }

    private Either<EmError, Attempt<TParams>> ContinueFrom(Attempt<TParams> attempt, TParams point, int iteration) =>
        from fit in RunUntilStopped(point, iteration, attempt.Start)
        select attempt with
        {
            Fit = fit.ChargedWith(attempt.Fit.ESteps, attempt.Fit.MSteps),
        };

    private Either<EmError, Fit<TParams>> RunUntilStopped(TParams point, int firstIteration, TParams originalStart)
    {
        if (!Model.CreateRun(point, Schedule, Seed, Cancellation).TryGet(out var run, out var error))
            return error;
        if (run.Info.Warnings is [var neverUpdated, ..])
            return new EmError.InvalidSchedule(neverUpdated.Message);
        if (Stop.Lacks(run.Info) is { } missing)
            return missing;

        var states = run.CountingFrom(firstIteration).Until(Stop);
        var ended = ShowEachToObserver(states).ToFit();
        var fit = Collapse.Check(Model, new(originalStart, ended));

        if (FaultInTheInput(fit) is { } fault)
            return fault;
        return Model.WithOwnWarnings(fit);
    }

    /// <summary>
    /// Bad data, an unusable schedule or an invalid start leaves no last good state, so it is no fit.
    /// </summary>
    private static EmError? FaultInTheInput(Fit<TParams> fit) =>
        fit.Failure switch
        {
            EmError.InvalidData or EmError.MissingPiece or EmError.InvalidSchedule => fit.Failure,
            EmError.InvalidParameters when fit.MSteps == 0 => fit.Failure,
            _ => null,
        };

    /// <summary>This is a loop because LINQ's <c>Last</c> calls the function of a <c>Select</c> only once.</summary>
    private IEnumerable<State<TParams>> ShowEachToObserver(IEnumerable<State<TParams>> states)
    {
        foreach (var state in states)
        {
            Observe?.Invoke(state);
            yield return state;
        }
    }
}
