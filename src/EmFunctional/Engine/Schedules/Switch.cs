namespace EmFunctional;

/// <summary>One schedule until a rule fires, and from then on another.</summary>
internal sealed class Switch<TParams, TStats>(
    EmSchedule<TParams, TStats> first,
    Stop condition,
    EmSchedule<TParams, TStats> second
) : EmSchedule<TParams, TStats>
{
    public override string ToString() => $"{{{first} until {condition}, then {second}}}";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        var eitherWay = second.Analyze(model, before).Or(first.Analyze(model, before));
        return eitherWay.Fail(condition.Lacks(model.RunInfo));
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var watch = position.Recall<Watch>(this) ?? new(condition.Begin(), JudgedIn: null, HasSwitched: false);

        // Inside a repetition or an accelerator this runs several times a cycle, but the rule judges only the first.
        if (!watch.HasSwitched && watch.JudgedIn != position.Iteration)
        {
            (position, var state) = context.StateFor(condition, position);
            if (position.Failure is not null)
                return position;

            var status = watch.Judge(state with { Iteration = position.Iteration - 1 });
            watch = watch with { JudgedIn = position.Iteration, HasSwitched = status is not null };
            position = position.Remember(this, watch);
        }

        if (watch.HasSwitched)
            return second.Advance(context, position);
        return first.Advance(context, position.Marked(CycleTraits.Provisional));
    }

    /// <summary>The memory: the rule as it runs, the iteration that it last judged, and whether it has fired.</summary>
    private sealed record Watch(Judge Judge, int? JudgedIn, bool HasSwitched);
}
