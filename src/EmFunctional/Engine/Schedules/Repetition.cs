namespace EmFunctional;

internal sealed class Repetition<TParams, TStats>(EmSchedule<TParams, TStats> inner, Stop until, string label)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}*{label}";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow)
    {
        var once = inner.Check(model, flow).Fail(until.Lacks(new Runner<TParams, TStats>(model, default).Info));
        // A second round can only fail where it starts from worse statistics than the first did.
        return label == "1" || once.Statistics >= flow.Statistics ? once : inner.Check(model, once);
    }

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        var monitor = until.Begin();
        for (var round = 0; ; round++)
        {
            (position, var state) = runner.Show(position, until);
            if (position.Failure is not null || (monitor(state with { Iteration = round }) is not null && round > 0))
                return position;
            if (runner.Cancellation.IsCancellationRequested)
                return position with { Failure = new EmError.Cancelled() };
            position = inner.Advance(runner, position);
        }
    }
}
