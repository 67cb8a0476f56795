namespace EmFunctional;

/// <summary>A plain cycle, in whose place an accelerated one runs in every n-th iteration.</summary>
internal sealed class Intermittent<TParams, TStats>(
    EmSchedule<TParams, TStats> plain,
    EmSchedule<TParams, TStats> accelerated,
    int period
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => accelerated.ToString();

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
        accelerated.Analyze(model, before);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => (position.Iteration % period == 0 ? accelerated : plain).Advance(context, position);
}
