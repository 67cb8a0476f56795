namespace EmFunctional;

/// <summary>A schedule of one step.</summary>
internal sealed class Step<TParams, TStats>(
    string name,
    StepKind kind,
    ValueList<string> updates,
    Func<RunContext<TParams, TStats>, Position<TParams, TStats>, Position<TParams, TStats>> act
) : EmSchedule<TParams, TStats>
{
    public Piece[] Needs { get; init; } = [];

    /// <summary>What the step marks its cycle with.</summary>
    public CycleTraits Traits { get; init; } = kind == StepKind.Unguarded ? CycleTraits.Unguarded : CycleTraits.None;

    /// <summary>Any other reason why the step cannot run on a model.</summary>
    public Func<Model<TParams, TStats>, EmError?> Refuse { get; init; } = _ => null;

    /// <summary>Whether it is the model's own M-step.</summary>
    public bool IsMstep { get; init; }

    public override EmSchedule<TParams, TStats> Named(string name) =>
        new Step<TParams, TStats>(ScheduleText.Name(name), kind, updates, act)
        {
            Needs = Needs,
            Traits = Traits,
            Refuse = Refuse,
        };

    public override string ToString() => name;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        (flow with { Traits = flow.Traits | Traits })
            .Fail(model.Lacks($"The step {name}", Needs) ?? Refuse(model))
            .Through(name, kind, updates);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        Position<TParams, TStats> next;
        try
        {
            next = act(runner, position);
        }
        catch (EmException thrown)
        {
            next = position with { Failure = thrown.Error };
        }
        return runner.Report(
            name,
            kind,
            updates,
            position,
            Traits == CycleTraits.None ? next : next with { Traits = next.Traits | Traits }
        );
    }

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        IsMstep
            ? runner.OpenNextCycle(position, runner.Model.Mstep(position.Statistics, position.Parameters))
            : base.FinishCycle(runner, position);
}
