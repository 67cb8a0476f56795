namespace EmFunctional;

/// <summary>A name for a schedule that may depend on the model it runs on.</summary>
internal sealed class Alias<TParams, TStats>(
    string name,
    Func<Model<TParams, TStats>, EmSchedule<TParams, TStats>> resolve
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        resolve(model).Analyze(model, flow);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) => resolve(runner.Model).Advance(runner, position);

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) => resolve(runner.Model).FinishCycle(runner, position);
}
