namespace EmFunctional;

internal sealed class Sequence<TParams, TStats>(EmSchedule<TParams, TStats>[] parts) : EmSchedule<TParams, TStats>
{
    internal override string Operand => $"({this})";

    internal override IEnumerable<EmSchedule<TParams, TStats>> Parts => parts;

    public override string ToString() => string.Join('-', parts.AsEnumerable());

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        parts.Aggregate(flow, (sofar, part) => part.Analyze(model, sofar));

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position = parts[i].Advance(runner, position);
        return position;
    }

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position =
                i < parts.Length - 1 ? parts[i].Advance(runner, position) : parts[i].FinishCycle(runner, position);
        return position;
    }
}
