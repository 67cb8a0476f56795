namespace EmFunctional;

internal sealed class Switch<TParams, TStats>(
    EmSchedule<TParams, TStats> first,
    Stop condition,
    EmSchedule<TParams, TStats> second
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{{{first} until {condition}, then {second}}}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        second
            .Analyze(model, flow)
            .Or(first.Analyze(model, flow))
            .Fail(condition.Lacks(new RunContext<TParams, TStats>(model, default).Info));

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        var watch = position.Recall<Watch>(this) ?? new(condition.Begin(), -1, false);
        if (!watch.Switched && watch.Iteration != position.Iteration)
        {
            (position, var state) = runner.Show(position, condition);
            if (position.Failure is not null)
                return position;
            watch = new(
                watch.Monitor,
                position.Iteration,
                watch.Monitor(state with { Iteration = position.Iteration - 1 }) is not null
            );
            position = position.Remember(this, watch);
        }
        return watch.Switched
            ? second.Advance(runner, position)
            : first.Advance(runner, position with { Traits = position.Traits | CycleTraits.Provisional });
    }

    private sealed record Watch(Func<IState, Status?> Monitor, int Iteration, bool Switched);
}
