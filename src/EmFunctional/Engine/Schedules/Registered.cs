namespace EmFunctional;

/// <summary>A model's own step, looked up in the model that runs it, so that it sees that model's data and prior.</summary>
internal sealed class Registered<TParams, TStats>(string name) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        (Find(model.Pieces.ClosedForm) ?? Find(model.Pieces))?.Check(model, flow)
        ?? flow.Fail(new EmError.InvalidSchedule($"This model has no step {name}."));

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        Find(runner.Model.Pieces.ClosedForm) is { } derived
            ? derived.Advance(runner with { PriorIsDerived = true }, position)
            : Find(runner.Model.Pieces)!.Advance(runner, position);

    private EmSchedule<TParams, TStats>? Find(Pieces<TParams, TStats>? pieces) =>
        pieces?.Steps.Find(step => step.ToString() == name);
}
