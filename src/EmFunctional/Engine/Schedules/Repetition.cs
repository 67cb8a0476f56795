namespace EmFunctional;

/// <summary>A schedule at least once, and again until a rule fires: <c>(M1-M2)*3</c>.</summary>
/// <param name="inner">What is repeated.</param>
/// <param name="until">The rule, which sees each round as an iteration.</param>
/// <param name="label">How the count or the rule prints.</param>
internal sealed class Repetition<TParams, TStats>(EmSchedule<TParams, TStats> inner, Stop until, string label)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}*{label}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        var afterOnce = inner.Analyze(model, before).Fail(until.Lacks(model.RunInfo));

        // A second round can only fail where it starts from worse statistics than the first did.
        var runsOnce = label == "1";
        if (runsOnce || afterOnce.Statistics >= before.Statistics)
            return afterOnce;
        return inner.Analyze(model, afterOnce);
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var judge = until.Begin();
        for (var round = 0; ; round++)
        {
            (position, var state) = context.StateFor(until, position);
            if (position.Failure is not null)
                return position;

            var ruleFires = judge(state with { Iteration = round }) is not null;
            if (ruleFires && round > 0)
                return position;
            if (context.Cancellation.IsCancellationRequested)
                return position with { Failure = new EmError.Cancelled() };

            position = inner.Advance(context, position);
        }
    }
}
