namespace EmFunctional;

/// <summary>The model against which a schedule is run.</summary>
internal sealed record Runner<TParams, TStats>(Model<TParams, TStats> Model, CancellationToken Cancellation)
{
    public Action<SubStep<TParams, TStats>>? Observer { get; init; }

    /// <summary>True inside a step that the model derived for its prior.</summary>
    public bool PriorIsDerived { get; init; }

    public Runner<TParams, TStats> Unwatched => Observer is null ? this : this with { Observer = null };

    /// <summary>Makes the pass at the position's parameters, unless it has been made.</summary>
    /// <param name="position">Where.</param>
    /// <param name="open">Whether to open the next cycle with it. The loop's overhead is mostly copies, and this way one does for three.</param>
    public Position<TParams, TStats> Score(Position<TParams, TStats> position, bool open = false)
    {
        if (position.Failure is not null) return position;
        if (position.Scored is not null) return open ? position.NextCycle() : position;
        if (Model.TryEstep(position.Parameters, out var expectation) is { } error) return position with { Failure = error, ESteps = position.ESteps + 1 };
        double? logPrior = Model.Prior is null ? null : Model.LogPrior(position.Parameters);
        return logPrior is { } value && !double.IsFinite(value)
            ? position with { Failure = new EmError.NonFinite(Invariant($"The log-prior is {value} at {position.Parameters}.")), ESteps = position.ESteps + 1 }
            : position with
            {
                Scored = expectation,
                LogPrior = logPrior,
                ESteps = position.ESteps + 1,
                Statistics = open ? expectation.Statistics : position.Statistics,
                IsOpen = open,
                Iteration = open ? position.Iteration + 1 : position.Iteration,
                Cycle = open ? Cycle.None : position.Cycle,
            };
    }

    /// <summary>The position as a rule inside a schedule sees it, scored if the rule needs that.</summary>
    public (Position<TParams, TStats> Position, State<TParams> State) Show(Position<TParams, TStats> position, Stop rule)
    {
        var seen = rule.ReadsObjective && Model.Has(Piece.LogLikelihood) ? Score(position) : position;
        return (seen, seen.ToState(Info, seen.Iteration, Cycle.None));
    }

    public RunInfo<TParams> Info => new(Model.Pieces.Coordinates.Value, Model.Has(Piece.LogLikelihood), []);

    /// <summary>Shows a finished step to the observer, if there is one.</summary>
    public Position<TParams, TStats> Report(string name, StepKind kind, ValueList<string> updates, Position<TParams, TStats> before, Position<TParams, TStats> after)
    {
        if (Observer is null) return after;
        var scored = Model.Has(Piece.LogLikelihood) ? Score(after) : after;
        Observer(new(after.Iteration, name, kind, updates, before.Parameters, after.Parameters, after.Statistics)
        {
            LogLikelihood = scored.Scored?.LogLikelihood,
            Objective = scored.Scored?.LogLikelihood + (scored.LogPrior ?? 0),
            Noise = scored.Noise,
            Failure = scored.Failure,
        });
        return after with { Failure = scored.Failure };
    }
}
