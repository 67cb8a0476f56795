namespace EmFunctional;

/// <summary>Counts the passes that one step makes, and keeps the best and the latest, so that neither is made again.</summary>
internal sealed class PassCounter<TParams, TStats>(RunContext<TParams, TStats> runner, Position<TParams, TStats> start)
{
    private readonly Position<TParams, TStats> start = start;
    private Position<TParams, TStats> latest = start;
    private Position<TParams, TStats> best = start;

    public Either<EmError, Expectation<TStats>> Estep(TParams parameters) =>
        Visit(parameters) is var seen && seen.Failure is { } error ? error : seen.Scored!.Value;

    /// <summary>The observed objective. Its gradient is that of Q (Fisher's identity), which costs no further pass.</summary>
    public ObjectiveFunction<TParams> Objective(TParams like, ValueList<string> updates)
    {
        var model = runner.Model;
        Func<TParams, double> height = parameters => Visit(parameters).Objective;
        Func<TParams, double> Tangent(TParams at) =>
            model.Has(Piece.Q) && Estep(at).TryGet(out var expectation, out _)
                ? parameters => model.Q(expectation.Statistics, parameters)
                : height;
        return new(model.Coordinates, model.Movable(like, updates), height, Tangent);
    }

    public Position<TParams, TStats> Finish(TParams parameters) =>
        (
            Known(parameters) ?? start with { Parameters = parameters, Scored = null, IsOpen = false, LogPrior = null }
        ) with
        {
            ESteps = latest.ESteps,
            MSteps = start.MSteps + 1,
        };

    private Position<TParams, TStats> Visit(TParams parameters)
    {
        if (Known(parameters) is { } known)
            return known;
        if (runner.Cancellation.IsCancellationRequested)
            throw new EmException(new EmError.Cancelled());
        latest = runner.Score(start with { Parameters = parameters, Scored = null, ESteps = latest.ESteps });
        if (latest.Objective >= best.Objective)
            best = latest;
        return latest;
    }

    private Position<TParams, TStats>? Known(TParams parameters) =>
        new[] { latest, best, start }.FirstOrDefault(seen =>
            seen.Scored is not null && EqualityComparer<TParams>.Default.Equals(seen.Parameters, parameters)
        );
}
