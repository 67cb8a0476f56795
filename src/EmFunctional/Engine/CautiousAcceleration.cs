namespace EmFunctional;

/// <summary>
/// An accelerated cycle for parameters in ordinary collections, of which the type says little. They may hide a
/// constraint, as the logs of shares do, and a proposal that breaks it can seem better than the maximum. So each
/// iteration ends with a plain cycle, which restores the constraint. And they may change their length or keys, across
/// which nothing can be extrapolated. After a fall or such a change, the accelerator starts afresh.
/// </summary>
/// <param name="plain">The cycle.</param>
/// <param name="accelerate">A cycle → a new accelerator of it.</param>
internal sealed class CautiousAcceleration<TParams, TStats>(
    EmSchedule<TParams, TStats> plain,
    Func<EmSchedule<TParams, TStats>, EmSchedule<TParams, TStats>> accelerate
) : EmSchedule<TParams, TStats>
{
    private static readonly EmError ShapeChanged = new EmError.InvalidParameters("The parameters changed shape.");

    /// <summary>The accelerated cycle, with caution where the model needs it.</summary>
    public static EmSchedule<TParams, TStats> Of(
        Model<TParams, TStats> model,
        EmSchedule<TParams, TStats> plain,
        Func<EmSchedule<TParams, TStats>, EmSchedule<TParams, TStats>> accelerate
    ) => model.MayHideStructure ? new CautiousAcceleration<TParams, TStats>(plain, accelerate) : accelerate(plain);

    public override string ToString() => accelerate(plain).ToString();

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
        accelerate(plain).Analyze(model, before);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var watched = new Watched(plain);
        var current = context.Evaluate(position);
        if (current.Failure is not null)
            return current;

        var accelerated = current.Recall<EmSchedule<TParams, TStats>>(this) ?? accelerate(watched);
        var next = accelerated.Advance(context.Unobserved, current.Remember(this, accelerated));
        if (next.Failure is null)
            next = context.Evaluate(watched.Advance(context.Unobserved, next));
        if (next.Objective >= current.Objective - current.RoundingError)
            return context.Report(ToString(), StepKind.Likelihood, updates: [], position, next);

        // An accelerator's memory is kept under its identity, so a new one has none.
        var afresh = current.WithCountsOf(next).Remember(this, accelerate(watched));
        return plain.Advance(context, afresh);
    }

    /// <summary>The cycle, which fails if it changes what the values stand for.</summary>
    private sealed class Watched(EmSchedule<TParams, TStats> cycle) : EmSchedule<TParams, TStats>
    {
        public override string ToString() => cycle.ToString();

        internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
            cycle.Analyze(model, before);

        internal override Position<TParams, TStats> Advance(
            RunContext<TParams, TStats> context,
            Position<TParams, TStats> position
        )
        {
            var next = cycle.Advance(context, position);
            var coordinates = context.Model.Coordinates;
            var isFine =
                next.Failure is not null
                || coordinates.Blocks(position.Parameters).HasShapeOf(coordinates.Blocks(next.Parameters));
            return isFine ? next : next with { Failure = ShapeChanged };
        }
    }
}
