namespace EmFunctional;

/// <summary>A name for a schedule that may depend on the model it runs on.</summary>
internal sealed class Alias<TParams, TStats>(
    string name,
    Func<Model<TParams, TStats>, EmSchedule<TParams, TStats>> resolve
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override EmSchedule<TParams, TStats> ResolvedOn(Model<TParams, TStats> model) =>
        resolve(model).ResolvedOn(model);

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
        resolve(model).Analyze(model, before);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => resolve(context.Model).Advance(context, position);

    internal override Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => resolve(context.Model).FinishCycle(context, position);
}
