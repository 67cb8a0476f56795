namespace EmFunctional;

/// <summary>A schedule of one step.</summary>
internal sealed class Step<TParams, TStats>(
    string name,
    StepKind kind,
    ValueList<string> updates,
    Func<Runner<TParams, TStats>, Position<TParams, TStats>, Position<TParams, TStats>> act
) : EmSchedule<TParams, TStats>
{
    public Piece[] Needs { get; init; } = [];

    /// <summary>What the step marks its cycle with.</summary>
    public Cycle Traits { get; init; } = kind == StepKind.Unguarded ? Cycle.Unguarded : Cycle.None;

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

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        (flow with { Traits = flow.Traits | Traits })
            .Fail(model.Lacks($"The step {name}", Needs) ?? Refuse(model))
            .Through(name, kind, updates);

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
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
            Traits == Cycle.None ? next : next with { Cycle = next.Cycle | Traits }
        );
    }

    internal override Position<TParams, TStats> Close(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        IsMstep
            ? runner.Open(position, runner.Model.Mstep(position.Statistics, position.Parameters))
            : base.Close(runner, position);
}
