namespace EmFunctional;

/// <summary>A name for a schedule that may depend on the model it runs on.</summary>
internal sealed class Alias<TParams, TStats>(
    string name,
    Func<Model<TParams, TStats>, EmSchedule<TParams, TStats>> resolve
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) => resolve(model).Check(model, flow);

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) => resolve(runner.Model).Advance(runner, position);

    internal override Position<TParams, TStats> Close(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) => resolve(runner.Model).Close(runner, position);
}
