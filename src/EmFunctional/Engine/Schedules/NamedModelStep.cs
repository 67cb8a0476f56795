namespace EmFunctional;

/// <summary>A model's own step, looked up in the model that runs it, so that it sees that model's data and prior.</summary>
internal sealed class NamedModelStep<TParams, TStats>(string name) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        (Find(model.Pieces.ClosedForm) ?? Find(model.Pieces))?.Analyze(model, flow)
        ?? flow.Fail(new EmError.InvalidSchedule($"This model has no step {name}."));

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        Find(runner.Model.Pieces.ClosedForm) is { } derived
            ? derived.Advance(runner with { PriorIsDerived = true }, position)
            : Find(runner.Model.Pieces)!.Advance(runner, position);

    private EmSchedule<TParams, TStats>? Find(Pieces<TParams, TStats>? pieces) =>
        pieces?.Steps.Find(step => step.ToString() == name);
}
