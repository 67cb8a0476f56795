namespace EmFunctional;

/// <summary>A model's own step, looked up in the model that runs it, so that it sees that data and prior.</summary>
internal sealed class NamedModelStep<TParams, TStats>(string name) : EmSchedule<TParams, TStats>
{
    public override string ToString() => name;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        var step = FindIn(model.Pieces.ClosedForm) ?? FindIn(model.Pieces);
        if (step is null)
            return before.Fail(new EmError.InvalidSchedule($"This model has no step {name}."));
        return step.Analyze(model, before);
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        if (FindIn(context.Model.Pieces.ClosedForm) is { } derivedForPrior)
            return derivedForPrior.Advance(context with { PriorIsDerived = true }, position);
        return FindIn(context.Model.Pieces)!.Advance(context, position);
    }

    private EmSchedule<TParams, TStats>? FindIn(Pieces<TParams, TStats>? pieces) =>
        pieces?.Steps.Find(step => step.ToString() == name);
}
