namespace EmFunctional;

/// <summary>The model against which a schedule is run.</summary>
internal sealed record RunContext<TParams, TStats>(Model<TParams, TStats> Model, CancellationToken Cancellation)
{
    public Action<SubStep<TParams, TStats>>? Observer { get; init; }

    /// <summary>True inside a step that the model derived for its prior.</summary>
    public bool PriorIsDerived { get; init; }

    public RunContext<TParams, TStats> Unwatched => Observer is null ? this : this with { Observer = null };

    /// <summary>Makes the pass at the position's parameters, unless it has been made.</summary>
    public Position<TParams, TStats> Score(Position<TParams, TStats> position) =>
        position.Failure is null && position.Scored is null
            ? Pass(position, position.Parameters, moves: 0, open: false)
            : position;

    /// <summary>Scores the position, and opens the next cycle with the same pass.</summary>
    public Position<TParams, TStats> OpenNextCycle(Position<TParams, TStats> position) =>
        position.Failure is not null ? position
        : position.Scored is null ? Pass(position, position.Parameters, moves: 0, open: true)
        : position.NextCycle();

    /// <summary><c>Open(position.MoveTo(next))</c>. The loop's overhead is mostly copies of the position, and this makes one for three.</summary>
    public Position<TParams, TStats> OpenNextCycle(Position<TParams, TStats> position, Either<EmError, TParams> next) =>
        next.IsRight ? Pass(position, (TParams)next, moves: 1, open: true) : position.MoveTo(next);

    /// <summary>The position as a rule inside a schedule sees it, scored if the rule needs that.</summary>
    public (Position<TParams, TStats> Position, State<TParams> State) Show(
        Position<TParams, TStats> position,
        Stop rule
    )
    {
        var seen = rule.ReadsObjective && Model.Has(Piece.LogLikelihood) ? Score(position) : position;
        return (seen, seen.ToState(Info, seen.Iteration, CycleTraits.None));
    }

    public RunInfo<TParams> Info => new(Model.Pieces.Coordinates.Value, Model.Has(Piece.LogLikelihood), []);

    /// <summary>Shows a finished step to the observer, if there is one.</summary>
    public Position<TParams, TStats> Report(
        string name,
        StepKind kind,
        ValueList<string> updates,
        Position<TParams, TStats> before,
        Position<TParams, TStats> after
    )
    {
        if (Observer is null)
            return after;
        var scored = Model.Has(Piece.LogLikelihood) ? Score(after) : after;
        Observer(
            new(after.Iteration, name, kind, updates, before.Parameters, after.Parameters, after.Statistics)
            {
                LogLikelihood = scored.Scored?.LogLikelihood,
                Objective = scored.Scored?.LogLikelihood + (scored.LogPrior ?? 0),
                RoundingError = scored.RoundingError,
                Failure = scored.Failure,
            }
        );
        return after with { Failure = scored.Failure };
    }

    private Position<TParams, TStats> Pass(Position<TParams, TStats> position, TParams parameters, int moves, bool open)
    {
        var error = Model.TryEstep(parameters, out var expectation);
        double? logPrior = error is not null || Model.Prior is null ? null : Model.LogPrior(parameters);
        if (logPrior is { } value && !double.IsFinite(value))
            error = new EmError.NonFinite(Invariant($"The log-prior is {value} at {parameters}."));
        return error is not null
            ? position with
            {
                Parameters = parameters,
                Scored = null,
                Failure = error,
                ESteps = position.ESteps + 1,
                MSteps = position.MSteps + moves,
            }
            : position with
            {
                Parameters = parameters,
                Scored = expectation,
                LogPrior = logPrior,
                ESteps = position.ESteps + 1,
                MSteps = position.MSteps + moves,
                Statistics = open ? expectation.Statistics : position.Statistics,
                IsOpen = open,
                Iteration = open ? position.Iteration + 1 : position.Iteration,
                Traits = open ? CycleTraits.None : position.Traits,
                LastTraits = open ? position.Traits : position.LastTraits,
            };
    }
}
