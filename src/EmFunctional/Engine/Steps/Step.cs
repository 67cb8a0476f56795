namespace EmFunctional;

/// <summary>A schedule of one step.</summary>
/// <param name="name">How it prints.</param>
/// <param name="kind">What it promises.</param>
/// <param name="updates">The parameters that it may change; empty for all.</param>
/// <param name="act">What it does: a position → the next.</param>
internal sealed class Step<TParams, TStats>(
    string name,
    StepKind kind,
    ValueList<string> updates,
    Func<RunContext<TParams, TStats>, Position<TParams, TStats>, Position<TParams, TStats>> act
) : EmSchedule<TParams, TStats>
{
    /// <summary>The pieces that a model must have to run it.</summary>
    public Piece[] Needs { get; init; } = [];

    /// <summary>What the step marks its cycle with.</summary>
    public CycleTraits Traits { get; init; } = kind == StepKind.Unguarded ? CycleTraits.Unguarded : CycleTraits.None;

    /// <summary>Any other reason why the step cannot run on a model.</summary>
    public Func<Model<TParams, TStats>, EmError?>? Refusal { get; init; }

    /// <summary>Whether it is the model's own M-step, for which the end of a cycle has a shortcut.</summary>
    public bool IsMstep { get; init; }

    /// <summary>For a cycle with an augmentation of its own: the model and the parameters before it → its Q.</summary>
    public Func<Model<TParams, TStats>, TParams, Func<TParams, double>>? OwnQ { get; init; }

    public override EmSchedule<TParams, TStats> Named(string name) =>
        new Step<TParams, TStats>(ScheduleText.CheckName(name), kind, updates, act)
        {
            Needs = Needs,
            Traits = Traits,
            Refusal = Refusal,
            OwnQ = OwnQ,
        };

    public override string ToString() => name;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        var refusal = model.Lacks($"The step {name}", Needs) ?? Refusal?.Invoke(model);
        var marked = before with { Traits = before.Traits | Traits };
        return marked.Fail(refusal).AfterStep(name, kind, updates);
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        Position<TParams, TStats> next;
        try
        {
            next = act(context, position);
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            next = position with { Failure = failure };
        }
        return context.Report(name, kind, updates, position, next.Marked(Traits), OwnQ);
    }

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        if (!IsMstep)
            return base.FinishCycle(context, position);

        var next = context.Model.Mstep(position.Statistics, position.Parameters);
        return context.MoveAndOpenNextCycle(position, next);
    }
}
