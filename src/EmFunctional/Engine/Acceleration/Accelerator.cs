namespace EmFunctional;

/// <summary>
/// What the accelerators share. Write F for one plain cycle of the inner schedule and θ for the parameters' values. An
/// accelerator looks at θ and F(θ), proposes a point further on, and falls back on plain cycles if that is worse than
/// θ.
/// </summary>
internal abstract class Accelerator<TParams, TStats>(string name, EmSchedule<TParams, TStats> inner)
    : EmSchedule<TParams, TStats>
{
    /// <summary>The plain cycle has stopped moving when no value changes by this share of its scale.</summary>
    private const double NegligibleChange = 1e-12;

    /// <summary>No usual stopping rule takes a larger gain for convergence.</summary>
    private const double SlightGain = 1e-2;

    private readonly object hiddenGainKey = new();

    public sealed override string ToString() => $"{name}({inner})";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        // The inner schedule runs from proposed points, so it must make its own E-step, and none of its is left over.
        var entering = before with { Statistics = StatisticsState.Stale, Traits = CycleTraits.None };
        var inside = inner.Analyze(model, entering);
        var after = inside with
        {
            Statistics = StatisticsState.Stale,
            LastUpdate = ToString(),
            Traits = before.Traits | inside.Traits,
        };

        after = after.Fail(model.Lacks("Acceleration", Piece.LogLikelihood, Piece.Coordinates));
        if (inside.Traits.HasFlag(CycleTraits.Noisy))
            return after.Fail(new EmError.InvalidSchedule($"{inner} is random, so it cannot be accelerated."));
        return after;
    }

    internal sealed override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var next = Accelerate(context.Unobserved, position);
        var kind = next.Traits.HasFlag(CycleTraits.Unguarded) ? StepKind.Unguarded : StepKind.Likelihood;
        return context.Report(ToString(), kind, updates: [], position, next);
    }

    /// <summary>The next position. An accepted proposal is returned scored, and a plain cycle not yet scored.</summary>
    /// <param name="context">The model.</param>
    /// <param name="current">θ, scored.</param>
    /// <param name="plain">F(θ), not yet scored.</param>
    protected abstract Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain
    );

    /// <summary>F: one cycle of the inner schedule.</summary>
    protected Position<TParams, TStats> PlainCycle(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> from
    ) => from.Failure is null ? inner.Advance(context, from) : from;

    protected static RealVector Values(RunContext<TParams, TStats> context, Position<TParams, TStats> position) =>
        context.Model.Coordinates.Values(position.Parameters);

    protected static ScaledMetric Metric(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain
    )
    {
        var coordinates = context.Model.Coordinates;
        return new(coordinates.Blocks(current.Parameters), coordinates.Blocks(plain.Parameters));
    }

    /// <summary>The proposed values, scored by one pass; null, at no cost, if they are out of bounds.</summary>
    /// <param name="context">The model.</param>
    /// <param name="latest">The latest plain cycle, whose counts and memory the proposal takes over.</param>
    /// <param name="values">The proposal.</param>
    protected static Position<TParams, TStats>? TryProposal(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> latest,
        RealVector values
    )
    {
        if (
            !Proposal
                .WithinBounds(context.Model, latest.Parameters, latest.Statistics, values)
                .TryGet(out var parameters, out _)
        )
            return null;
        return context.Evaluate(latest with { Parameters = parameters, Evaluated = null });
    }

    /// <summary>Whether a scored position is at least as good as the current one, up to rounding.</summary>
    protected static bool IsNoWorse(Position<TParams, TStats> trial, Position<TParams, TStats> current) =>
        trial.Objective >= current.Objective - current.RoundingError;

    private Position<TParams, TStats> Accelerate(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var current = context.Evaluate(position);
        var plain = PlainCycle(context, current);
        if (plain.Failure is not null || HasStoppedMoving(context, current, plain))
            return plain;

        var next = Extrapolate(context, current, plain);
        if (NeedsExtraPlainCycle(context.Model, current, plain, next))
            next = PlainCycle(context, next);
        return WithHiddenGain(context, current, plain, next);
    }

    /// <summary>Marks the cycle as not to be judged, while rounding may hide a gain that matters.</summary>
    private Position<TParams, TStats> WithHiddenGain(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain,
        Position<TParams, TStats> next
    )
    {
        // The pass that scores the result is the one that would open the next cycle anyway.
        var scored = context.Evaluate(next);
        if (scored.Failure is not null)
            return scored;

        var theta = Values(context, current);
        var metric = Metric(context, current, plain);
        var squaredStretch =
            metric.SquaredLength(Values(context, scored) - theta)
            / metric.SquaredLength(Values(context, plain) - theta);
        var wasQuiet = scored.Objective - current.Objective <= current.RoundingError;

        var hidden = (current.Recall<HiddenGain>(hiddenGainKey) ?? HiddenGain.None).After(
            Math.Sqrt(squaredStretch),
            wasQuiet
        );
        var traits = hidden.MayRemain(current.RoundingError) ? CycleTraits.Provisional : CycleTraits.None;
        return scored.Marked(traits).Remember(hiddenGainKey, hidden);
    }

    /// <summary>Where the plain cycle no longer moves, a proposal could only add the error of extrapolating.</summary>
    private static bool HasStoppedMoving(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain
    )
    {
        var theta = Values(context, current);
        var change = Values(context, plain) - theta;
        var scaledChange = Metric(context, current, plain).Scaled(change);

        bool IsStill(int i) =>
            Math.Abs(scaledChange[i]) < NegligibleChange
            || Math.Abs(change[i]) <= Rounding.FewRoundings * Math.Abs(theta[i]);
        return Enumerable.Range(0, theta.Count).All(IsStill);
    }

    /// <summary>
    /// A poor proposal can gain next to nothing far from the maximum, which a stopping rule would take for convergence.
    /// So a slight gain must be at least what the plain cycle is sure to gain, which is its rise in Q. Otherwise, or
    /// where there is no Q to tell, one more plain cycle follows the proposal.
    /// </summary>
    private static bool NeedsExtraPlainCycle(
        Model<TParams, TStats> model,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain,
        Position<TParams, TStats> next
    )
    {
        var isProposal = next.Failure is null && next.Evaluated is not null;
        var gain = next.Objective - current.Objective;
        if (!isProposal || gain > SlightGain)
            return false;
        if (!model.Has(Piece.Q))
            return true;

        var statistics = current.Evaluated!.Value.Statistics;
        var riseInQ = model.Q(statistics, plain.Parameters) - model.Q(statistics, current.Parameters);
        var keepsUp = gain + Rounding.NoiseMargin * current.RoundingError >= riseInQ;
        return !keepsUp;
    }
}
