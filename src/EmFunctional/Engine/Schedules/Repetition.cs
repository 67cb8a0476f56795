namespace EmFunctional;

internal sealed class Repetition<TParams, TStats>(EmSchedule<TParams, TStats> inner, Stop until, string label)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}*{label}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow)
    {
        var once = inner.Analyze(model, flow).Fail(until.Lacks(new RunContext<TParams, TStats>(model, default).Info));
        // A second round can only fail where it starts from worse statistics than the first did.
        return label == "1" || once.Statistics >= flow.Statistics ? once : inner.Analyze(model, once);
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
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
