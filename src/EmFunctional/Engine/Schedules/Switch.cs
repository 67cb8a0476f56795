namespace EmFunctional;

internal sealed class Switch<TParams, TStats>(
    EmSchedule<TParams, TStats> first,
    Stop condition,
    EmSchedule<TParams, TStats> second
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{{{first} until {condition}, then {second}}}";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        second
            .Check(model, flow)
            .Or(first.Check(model, flow))
            .Fail(condition.Lacks(new Runner<TParams, TStats>(model, default).Info));

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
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
            : first.Advance(runner, position with { Cycle = position.Cycle | Cycle.Provisional });
    }

    private sealed record Watch(Func<IState, Status?> Monitor, int Iteration, bool Switched);
}
