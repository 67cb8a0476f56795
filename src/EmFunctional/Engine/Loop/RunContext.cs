namespace EmFunctional;

/// <summary>What every step of a run is given: the model, and the counted way to make a pass over its data.</summary>
internal sealed record RunContext<TParams, TStats>(Model<TParams, TStats> Model, CancellationToken Cancellation)
{
    /// <summary>Receives each step of a traced run.</summary>
    public Action<SubStep<TParams, TStats>>? Observer { get; init; }

    /// <summary>True inside a step that the model derived for its prior.</summary>
    public bool PriorIsDerived { get; init; }

    /// <summary>The context for trial steps, which a trace leaves out.</summary>
    public RunContext<TParams, TStats> Unobserved => Observer is null ? this : this with { Observer = null };

    /// <summary>Makes the pass at the position's parameters, unless it has been made.</summary>
    public Position<TParams, TStats> Evaluate(Position<TParams, TStats> position)
    {
        if (position.Failure is not null || position.Evaluated is not null)
            return position;
        return MakePass(position, position.Parameters, mSteps: 0, opensNextCycle: false);
    }

    /// <summary>Scores the position, and opens the next cycle with the statistics of the same pass.</summary>
    public Position<TParams, TStats> OpenNextCycle(Position<TParams, TStats> position)
    {
        if (position.Failure is not null)
            return position;
        if (position.Evaluated is not null)
            return position.NextCycle();
        return MakePass(position, position.Parameters, mSteps: 0, opensNextCycle: true);
    }

    /// <summary>
    /// The same as <c>OpenNextCycle(position.MoveTo(next))</c>. The loop's overhead is mostly copies of the position,
    /// and this makes one copy in place of three.
    /// </summary>
    public Position<TParams, TStats> MoveAndOpenNextCycle(
        Position<TParams, TStats> position,
        Either<EmError, TParams> next
    ) => next.IsRight ? MakePass(position, (TParams)next, mSteps: 1, opensNextCycle: true) : position.MoveTo(next);

    /// <summary>The position as a rule inside a schedule sees it, scored if the rule needs that.</summary>
    public (Position<TParams, TStats> Position, State<TParams> State) StateFor(
        Stop rule,
        Position<TParams, TStats> position
    )
    {
        var needsPass = rule.ReadsObjective && Model.Has(Piece.LogLikelihood);
        var seen = needsPass ? Evaluate(position) : position;
        return (seen, seen.ToState(Model.RunInfo, seen.Iteration, CycleTraits.None));
    }

    /// <summary>
    /// Shows a finished step to the observer, if there is one. The pass that scores it is not counted.
    /// </summary>
    public Position<TParams, TStats> Report(
        string name,
        StepKind kind,
        ValueList<string> updates,
        Position<TParams, TStats> before,
        Position<TParams, TStats> after,
        Func<Model<TParams, TStats>, TParams, Func<TParams, double>>? ownQ = null
    )
    {
        if (Observer is null)
            return after;

        var scored = Model.Has(Piece.LogLikelihood) ? Evaluate(after) : after;
        var logLikelihood = scored.Evaluated?.LogLikelihood;
        var step = new SubStep<TParams, TStats>(
            after.Iteration,
            name,
            kind,
            updates,
            before.Parameters,
            after.Parameters,
            after.Statistics
        )
        {
            LogLikelihood = Model.RunInfo.IsLowerBound ? null : logLikelihood,
            Objective = logLikelihood + (scored.LogPrior ?? 0),
            RoundingError = scored.RoundingError + (scored.Evaluated?.Approximation ?? 0),
            Failure = scored.Failure,
            OwnQ = scored.Failure is null ? ownQ?.Invoke(Model, before.Parameters) : null,
        };
        Observer(step);
        return after with { Failure = scored.Failure };
    }

    /// <summary>The one place where a run calls the model's E-step.</summary>
    private Position<TParams, TStats> MakePass(
        Position<TParams, TStats> position,
        TParams parameters,
        int mSteps,
        bool opensNextCycle
    )
    {
        var estepState = position.EstepState;
        var error = Model.TryEstep(parameters, ref estepState, out var expectation);
        double? logPrior = error is null && Model.Prior is not null ? Model.LogPrior(parameters) : null;
        if (logPrior is { } value && !double.IsFinite(value))
            error = new EmError.NonFinite(Invariant($"The log-prior is {value} at {parameters}."));

        if (error is not null)
        {
            return position with
            {
                Parameters = parameters,
                Evaluated = null,
                Failure = error,
                ESteps = position.ESteps + 1,
                MSteps = position.MSteps + mSteps,
            };
        }

        return position with
        {
            Parameters = parameters,
            Evaluated = expectation,
            EstepState = estepState,
            LogPrior = logPrior,
            ESteps = position.ESteps + 1,
            MSteps = position.MSteps + mSteps,
            // Setting the statistics clears the flag, so the flag is set after them.
            Statistics = opensNextCycle ? expectation.Statistics : position.Statistics,
            StatisticsAreCurrent = opensNextCycle,
            Iteration = opensNextCycle ? position.Iteration + 1 : position.Iteration,
            Traits = opensNextCycle ? CycleTraits.None : position.Traits,
            LastTraits = opensNextCycle ? position.Traits : position.LastTraits,
        };
    }
}
