namespace EmFunctional;

/// <summary>Schedules one after another: <c>E-M1-M2</c>.</summary>
internal sealed class Sequence<TParams, TStats>(EmSchedule<TParams, TStats>[] parts) : EmSchedule<TParams, TStats>
{
    internal override string Operand => $"({this})";

    public override IEnumerable<EmSchedule<TParams, TStats>> Parts => parts;

    public override string ToString() => string.Join('-', parts.AsEnumerable());

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
        parts.Aggregate(before, (soFar, part) => part.Analyze(model, soFar));

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => AdvanceThrough(parts.Length, context, position);

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var beforeLast = AdvanceThrough(parts.Length - 1, context, position);
        return beforeLast.Failure is null ? parts[^1].FinishCycle(context, beforeLast) : beforeLast;
    }

    private Position<TParams, TStats> AdvanceThrough(
        int count,
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < count && position.Failure is null; i++)
            position = parts[i].Advance(context, position);
        return position;
    }
}
