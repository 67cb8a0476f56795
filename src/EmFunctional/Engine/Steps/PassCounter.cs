namespace EmFunctional;

/// <summary>
/// Counts the passes that one step makes. It keeps the best and the latest, so neither is made again.
/// </summary>
internal sealed class PassCounter<TParams, TStats>(RunContext<TParams, TStats> context, Position<TParams, TStats> start)
{
    private readonly Position<TParams, TStats> start = start;
    private Position<TParams, TStats> latest = start;
    private Position<TParams, TStats> best = start;

    public Either<EmError, Expectation<TStats>> Estep(TParams parameters)
    {
        var position = EvaluateAt(parameters);
        return position.Failure is { } error ? error : position.Evaluated!.Value;
    }

    /// <summary>The observed objective. Its gradient is that of Q (Fisher's identity), at no further pass.</summary>
    public ObjectiveFunction<TParams> Objective(TParams like, ValueList<string> updates)
    {
        var model = context.Model;
        return new(model.Coordinates, model.Movable(like, updates), Value, Surrogate);

        double Value(TParams parameters) => EvaluateAt(parameters).Objective;

        Func<TParams, double> Surrogate(TParams point)
        {
            if (model.Has(Piece.Q) && Estep(point).TryGet(out var expectation, out _))
                return parameters => model.Q(expectation.Statistics, parameters);
            return Value;
        }
    }

    /// <summary>The position at the step's answer, charged with all its passes and one update.</summary>
    public Position<TParams, TStats> FinishAt(TParams parameters)
    {
        var position = AlreadyEvaluated(parameters) ?? start.MoveTo(parameters);
        return position with { ESteps = latest.ESteps, MSteps = start.MSteps + 1 };
    }

    private Position<TParams, TStats> EvaluateAt(TParams parameters)
    {
        if (AlreadyEvaluated(parameters) is { } known)
            return known;
        EmResult.ThrowIfCancelled(context.Cancellation);

        latest = context.Evaluate(start with { Parameters = parameters, Evaluated = null, ESteps = latest.ESteps });
        if (latest.Objective >= best.Objective)
            best = latest;
        return latest;
    }

    private Position<TParams, TStats>? AlreadyEvaluated(TParams parameters)
    {
        bool IsScoredHere(Position<TParams, TStats> position) =>
            position.Evaluated is not null && Contents<TParams>.AreEqual(position.Parameters, parameters);

        return Array.Find([latest, best, start], IsScoredHere);
    }
}
