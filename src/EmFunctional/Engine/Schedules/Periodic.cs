namespace EmFunctional;

internal sealed class Periodic<TParams, TStats>(EmSchedule<TParams, TStats> inner, int period)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}@{period}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        period == 1 ? inner.Analyze(model, flow) : inner.Analyze(model, flow).Or(flow);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        position.Iteration % period == 0
            ? inner.Advance(runner, position)
            : position with
            {
                Traits = position.Traits | CycleTraits.Provisional,
            };
}
