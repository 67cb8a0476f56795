namespace EmFunctional;

/// <summary>
/// Takes a start to a fit. It consumes the same lazy sequences that <c>Iterate</c>, <c>Until</c> and <c>Verified</c>
/// return.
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
    /// <summary>Whether its runs are only some of many, whose own progress says nothing.</summary>
    public bool IsShort { get; init; }

    /// <summary>A run that ends below this objective has lost already, so its end is not examined.</summary>
    public double Bar { get; init; } = double.NegativeInfinity;

    /// <summary>The whole fit from one start.</summary>
    public Either<EmError, Fit<TParams>> FitFrom(TParams start) =>
        EmResult.Try(() => Begin(start).Map(attempt => Model.EndIfCutOff(Model.InCanonicalOrder(Verify(attempt).Fit))));

    /// <summary>Runs from a start until the stopping rule fires.</summary>
    public Either<EmError, Attempt<TParams>> Begin(TParams start) => RunUntilStopped(start, earlier: null);

    /// <summary>Runs on from where an attempt stopped.</summary>
    public Either<EmError, Attempt<TParams>> Continue(Attempt<TParams> attempt) =>
        RunUntilStopped(attempt.Fit.Parameters, attempt);

    /// <summary>Puts the end of a run to the verdict.</summary>
    public Attempt<TParams> Verify(Attempt<TParams> attempt)
    {
        var last = attempt.Trail.Last;
        foreach (
            var state in new Verdict<TParams, TStats>(Model, Schedule, Stop, Seed, Cancellation).From(attempt.Trail)
        )
        {
            if (state.Iteration > last.Iteration)
                Observe?.Invoke(state);
            last = state;
        }
        return attempt with { Fit = last.ToFit() with { LastEstepState = attempt.Fit.LastEstepState } };
    }

    private Either<EmError, Attempt<TParams>> RunUntilStopped(TParams point, Attempt<TParams>? earlier)
    {
        if (!Model.CreateRun(point, Schedule, Seed, Cancellation).TryGet(out var run, out var error))
            return error;

        // The one warning that a run has before it starts is of parameters never updated, which a fit refuses.
        if (run.Info.Warnings is [var neverUpdated, ..])
            return new EmError.InvalidSchedule(neverUpdated.Message);
        if (Stop.Lacks(run.Info) is { } missing)
            return missing;

        var trail = new Trail<TParams>(earlier is null ? run.Start.Parameters : earlier.Trail.Start);
        var estepState = earlier?.Fit.LastEstepState;
        var continued = earlier is null ? run : run.Continuing(earlier.Fit.Last, estepState);
        foreach (var state in (continued with { KeepEstepState = latest => estepState = latest }).Until(Stop))
        {
            Observe?.Invoke(state);
            trail.Record(state);
            if (!IsShort)
                Model.Pieces.Progress?.Invoke("iterations", trail.ShareDone);
        }

        if (FaultInTheInput(trail.Last, earlier?.Fit.MSteps ?? 0) is { } fault)
            return fault;

        var last = trail.Last.Objective < Bar ? trail.Last : Model.WithFindings(Model.Scored(trail.Last));
        return new Attempt<TParams>(last.ToFit() with { LastEstepState = estepState }, trail);
    }

    /// <summary>
    /// Bad data, an unusable schedule and an invalid start are the caller's to mend, and give no fit.
    /// </summary>
    private static EmError? FaultInTheInput(State<TParams> last, int earlierMsteps) =>
        last.Failure switch
        {
            EmError.InvalidData or EmError.MissingPiece or EmError.InvalidSchedule => last.Failure,
            EmError.InvalidParameters when last.MSteps == earlierMsteps => last.Failure,
            _ => null,
        };
}
