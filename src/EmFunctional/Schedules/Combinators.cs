namespace EmFunctional;

internal sealed class Sequence<TParams, TStats>(EmSchedule<TParams, TStats>[] parts) : EmSchedule<TParams, TStats>
{
    internal override string Operand => $"({this})";

    internal override IEnumerable<EmSchedule<TParams, TStats>> Parts => parts;

    public override string ToString() => string.Join('-', parts.AsEnumerable());

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        parts.Aggregate(flow, (sofar, part) => part.Check(model, sofar));

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position = parts[i].Advance(runner, position);
        return position;
    }

    internal override Position<TParams, TStats> Close(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        for (var i = 0; i < parts.Length && position.Failure is null; i++)
            position = i < parts.Length - 1 ? parts[i].Advance(runner, position) : parts[i].Close(runner, position);
        return position;
    }
}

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

internal sealed class Periodic<TParams, TStats>(EmSchedule<TParams, TStats> inner, int period)
    : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{inner.Operand}@{period}";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        period == 1 ? inner.Check(model, flow) : inner.Check(model, flow).Or(flow);

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    ) =>
        position.Iteration % period == 0
            ? inner.Advance(runner, position)
            : position with
            {
                Cycle = position.Cycle | Cycle.Provisional,
            };
}

internal sealed class Switch<TParams, TStats>(
    EmSchedule<TParams, TStats> first,
    Stop condition,
    EmSchedule<TParams, TStats> second
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{{{first} until {condition}, then {second}}}";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        second
            .Check(model, flow)
            .Or(first.Check(model, flow))
            .Fail(condition.Lacks(new Runner<TParams, TStats>(model, default).Info));

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        var watch = position.Recall<Watch>(this) ?? new(condition.Begin(), -1, false);
        if (!watch.Switched && watch.Iteration != position.Iteration)
        {
            (position, var state) = runner.Show(position, condition);
            if (position.Failure is not null)
                return position;
            watch = new(
                watch.Monitor,
                position.Iteration,
                watch.Monitor(state with { Iteration = position.Iteration - 1 }) is not null
            );
            position = position.Remember(this, watch);
        }
        return watch.Switched
            ? second.Advance(runner, position)
            : first.Advance(runner, position with { Cycle = position.Cycle | Cycle.Provisional });
    }

    private sealed record Watch(Func<IState, Status?> Monitor, int Iteration, bool Switched);
}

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
