namespace EmFunctional;

internal sealed class Sequence<TParams, TStats>(EmSchedule<TParams, TStats>[] parts) : EmSchedule<TParams, TStats>
{
    internal override string Operand => $"({this})";

    internal override IEnumerable<EmSchedule<TParams, TStats>> Parts => parts;

    public override string ToString() => string.Join('-', parts.AsEnumerable());

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        parts.Aggregate(flow, (sofar, part) => part.Check(model, sofar));

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position = parts[i].Advance(runner, position);
        return position;
    }

    internal override Position<TParams, TStats> Close(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position = i < parts.Length - 1 ? parts[i].Advance(runner, position) : parts[i].Close(runner, position);
        return position;
    }
}
