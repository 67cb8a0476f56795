namespace EmFunctional;

/// <summary>
/// Takes a start to a fit. It consumes the same lazy sequence that <c>Iterate</c> returns. A stopping rule sees only
/// that the run has settled, so the fitter then tests each way in which a run can settle where there is no maximum.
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
    /// <summary>A run that has to be restarted more often than this is reported as not converged.</summary>
    private const int MostRestarts = 10;

    /// <summary>The whole fit from one start.</summary>
    public Either<EmError, Fit<TParams>> FitFrom(TParams start) =>
        EmResult.Try(() =>
            from attempt in Begin(start)
            from verified in Verify(attempt)
            select Model.EndIfCutOff(Model.InCanonicalOrder(verified.Fit))
        );

    /// <summary>Runs from a start until the stopping rule fires.</summary>
    public Either<EmError, Attempt<TParams>> Begin(TParams start) =>
        RunUntilStopped(start, firstIteration: 0, originalStart: start, estepState: null);

    /// <summary>Runs on from where an attempt stopped.</summary>
    public Either<EmError, Attempt<TParams>> Continue(Attempt<TParams> attempt) =>
        ContinueFrom(attempt, attempt.Fit.Parameters, attempt.Fit.Iterations);

    /// <summary>Tests the end of a run, and runs again for as long as that turns up a better point.</summary>
    public Either<EmError, Attempt<TParams>> Verify(Attempt<TParams> attempt, int restarts = 0)
    {
        // A rule such as ParameterChange says where to stop, and makes no claim that could be tested.
        if (!double.IsFinite(Stop.AllowedGain))
            return attempt;

        var finished = NewtonFinish<TParams, TStats>.Apply(this, attempt);
        var (betterPoint, passes) = FindBetterPoint(finished);
        var probed = finished.ChargedWith(passes);
        if (betterPoint.Case is not TParams restart)
            return Divergence<TParams, TStats>.EndIfDiverged(this, probed);

        // With a better point known, this one is not converged, and it stands so if the restarts run out.
        var unfinished = probed with { Fit = probed.Fit.EndedAs(Status.IterationLimit) };
        if (restarts >= MostRestarts)
            return unfinished;

        // The move to the better point counts as an iteration.
        var resumed = ContinueFrom(unfinished, restart, probed.Fit.Iterations + 1);
        return resumed.Bind(next => Verify(next, restarts + 1));
    }

    /// <summary>
    /// The last state of a side run that no observer sees, from a point made by moving the end of another. It is null
    /// if the run cannot be begun.
    /// </summary>
    public State<TParams>? TrialRun(RunEnd<TParams, TStats> end, TParams point, Stop stop)
    {
        var objective = new CountedObjective<TParams, TStats>(Model, CancellationToken.None);
        var start = end.MayHideTies ? objective.AfterOneCycle(point) : point;
        if (!Model.CreateRun(start, Schedule, Seed, Cancellation).TryGet(out var states, out _))
            return null;

        var last = Enumerable.Last(states.Until(stop));
        return last with { ESteps = last.ESteps + objective.Passes };
    }

    private (Option<TParams> Better, int Passes) FindBetterPoint(Attempt<TParams> attempt)
    {
        if (!attempt.Fit.Converged || RunEnd<TParams, TStats>.Of(Model, attempt) is not { } end)
            return (Option<TParams>.None, 0);

        var (pastStall, stallPasses) = Stall.FindBetterPoint(Model, end, Stop.AllowedGain);
        if (pastStall.IsSome)
            return (pastStall, stallPasses);

        var (pastSaddle, saddlePasses) = Saddle.FindBetterPoint(this, end);
        return (pastSaddle, stallPasses + saddlePasses);
    }

    private Either<EmError, Attempt<TParams>> ContinueFrom(Attempt<TParams> attempt, TParams point, int iteration) =>
        from next in RunUntilStopped(point, iteration, attempt.Start, attempt.Fit.LastEstepState)
        select next with
        {
            Fit = next.Fit.ChargedWith(attempt.Fit.ESteps, attempt.Fit.MSteps),
        };

    private Either<EmError, Attempt<TParams>> RunUntilStopped(
        TParams point,
        int firstIteration,
        TParams originalStart,
        object? estepState
    )
    {
        if (!Model.CreateRun(point, Schedule, Seed, Cancellation).TryGet(out var run, out var error))
            return error;

        // The one warning that a run has before it starts is of parameters never updated, which a fit refuses.
        if (run.Info.Warnings is [var neverUpdated, ..])
            return new EmError.InvalidSchedule(neverUpdated.Message);
        if (Stop.Lacks(run.Info) is { } missing)
            return missing;

        var progress = new RunProgress<TParams>();
        var continued = run.Continuing(firstIteration, estepState) with
        {
            KeepEstepState = latest => estepState = latest,
        };
        foreach (var state in continued.Until(Stop))
        {
            Observe?.Invoke(state);
            progress.Record(state);
        }

        var fit = progress.Last.ToFit() with { LastEstepState = estepState };
        var attempt = new Attempt<TParams>(originalStart, fit, progress.LatePoint);
        if (FaultInTheInput(attempt.Fit) is { } fault)
            return fault;
        return attempt with { Fit = Model.WithOwnWarnings(Collapse.EndIfCollapsed(Model, attempt)) };
    }

    /// <summary>
    /// Bad data, an unusable schedule and an invalid start are the caller's to mend, and give no fit.
    /// </summary>
    private static EmError? FaultInTheInput(Fit<TParams> fit) =>
        fit.Failure switch
        {
            EmError.InvalidData or EmError.MissingPiece or EmError.InvalidSchedule => fit.Failure,
            EmError.InvalidParameters when fit.MSteps == 0 => fit.Failure,
            _ => null,
        };
}
