namespace EmFunctional;

/// <summary>A schedule in every n-th iteration only: <c>M2@5</c>.</summary>
internal sealed class Periodic<TParams, TStats>(EmSchedule<TParams, TStats> inner, int period)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}@{period}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        var whenRun = inner.Analyze(model, before);
        return period == 1 ? whenRun : whenRun.Or(before);
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var isDue = position.Iteration % period == 0;
        return isDue ? inner.Advance(context, position) : position.Marked(CycleTraits.Provisional);
    }
}
