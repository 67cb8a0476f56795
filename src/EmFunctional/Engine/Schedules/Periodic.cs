namespace EmFunctional;

internal sealed class Periodic<TParams, TStats>(EmSchedule<TParams, TStats> inner, int period)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}@{period}";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        period == 1 ? inner.Check(model, flow) : inner.Check(model, flow).Or(flow);

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        position.Iteration % period == 0
            ? inner.Advance(runner, position)
            : position with
            {
                Cycle = position.Cycle | Cycle.Provisional,
            };
}
