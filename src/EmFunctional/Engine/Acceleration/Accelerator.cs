namespace EmFunctional;

/// <summary>
/// Runs any accelerator, a user's or the library's. Write F for one plain cycle of the inner schedule and θ for the
/// parameters' values. The accelerator's rule only proposes the next θ. This keeps its memory, counts its passes, falls
/// back on F(θ) where the proposal is invalid or worse than θ, and sees that a poor one does not look like convergence.
/// </summary>
internal sealed class Accelerator<TParams, TStats, TMemory>(
    EmSchedule<TParams, TStats> inner,
    string name,
    TMemory firstMemory,
    Func<FixedPointMap, RealVector, TMemory, (RealVector Next, TMemory Memory)> propose
) : EmSchedule<TParams, TStats>
{
    /// <summary>The plain cycle has stopped moving when no value changes by this share of its scale.</summary>
    private const double NegligibleChange = 1e-12;

    /// <summary>No usual stopping rule takes a larger gain for convergence.</summary>
    private const double SlightGain = 1e-2;

    public bool GuardsAscent { get; init; }

    public bool NeedsScore { get; init; }

    private string Name => field ??= $"{name}({inner})";

    public override string ToString() => Name;

    internal override EmSchedule<TParams, TStats> PlainCycle => inner;

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before)
    {
        // The inner schedule runs from proposed points, so it must make its own E-step, and none of its is left over.
        var entering = before with { Statistics = StatisticsState.Stale, Traits = CycleTraits.None };
        var inside = inner.Analyze(model, entering);
        var after = inside with
        {
            Statistics = StatisticsState.Stale,
            LastUpdate = ToString(),
            Traits = before.Traits | inside.Traits | OwnTraits,
        };

        after = after.Fail(model.Lacks("Acceleration", Piece.Coordinates));
        if (inside.Traits.HasFlag(CycleTraits.Noisy))
            after = after.Fail(new EmError.InvalidSchedule($"{inner} is random, so it cannot be accelerated."));
        if (NeedsScore)
            after = after.Fail(
                model.Lacks(
                    $"The accelerator {name}",
                    Piece.LogLikelihood,
                    model.Has(Piece.Score) ? Piece.Score : Piece.Q
                )
            );
        return after;
    }

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        Position<TParams, TStats> next;
        try
        {
            next = Accelerate(context.Unobserved, position).Marked(OwnTraits);
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            next = position with { Failure = failure };
        }

        var kind = next.Traits.HasFlag(CycleTraits.Unguarded) ? StepKind.Unguarded : StepKind.Likelihood;
        return context.Report(ToString(), kind, updates: [], position, next);
    }

    private CycleTraits OwnTraits => GuardsAscent ? CycleTraits.None : CycleTraits.Unguarded;

    private Position<TParams, TStats> Accelerate(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var current = context.Evaluate(position);
        var plain = current.Failure is null ? inner.Advance(context, current) : current;
        if (plain.Failure is not null)
            return plain;

        var points = new VisitedPoints<TParams, TStats>(context, inner, current, plain);
        if (points.HasChangedShape)
            return plain.Forget(this);
        if (HasStoppedMoving(points))
            return plain;

        var residual = points.Length(points.Plain.Values - points.Current.Values);
        var memory = position.Recall<Memory>(this) ?? new(firstMemory, HiddenGain.None, FirstResidual: residual);
        points.FirstResidual = memory.FirstResidual;
        var (proposal, ownMemory) = ProposeOrStartAfresh(points, memory.Own);

        var chosen = AcceptedOrPlain(points, proposal);

        if (!chosen.IsPlain && MayHaveStalled(context.Model, points, chosen))
            chosen = points.ImageOf(chosen) ?? points.Plain;

        var next = points.FinishAt(chosen);
        var wasQuiet = points.HasObjective && next.Objective - current.Objective <= points.Slack;
        var hidden = memory.Hidden.After(Stretch(points, chosen), wasQuiet);
        var traits = hidden.MayRemain(points.Slack) ? CycleTraits.Provisional : CycleTraits.None;
        return next.Marked(traits).Remember(this, memory with { Own = ownMemory, Hidden = hidden });
    }

    /// <summary>
    /// Near the maximum, successive steps point the same way, so the equations of an extrapolation become singular.
    /// That says nothing of the model. The plain cycle is taken, and the memory begins again.
    /// </summary>
    private (RealVector Next, TMemory Memory) ProposeOrStartAfresh(
        VisitedPoints<TParams, TStats> points,
        TMemory memory
    )
    {
        try
        {
            return propose(points, points.Current.Values, memory);
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is EmError.Degenerate)
        {
            return (points.Plain.Values, firstMemory);
        }
    }

    /// <summary>Where the plain cycle no longer moves, a proposal could only add the error of extrapolating.</summary>
    private static bool HasStoppedMoving(VisitedPoints<TParams, TStats> points)
    {
        var theta = points.Current.Values;
        var change = points.Plain.Values - theta;
        var scaledChange = points.Scaled(change);

        for (var i = 0; i < theta.Count; i++)
        {
            var isStill =
                Math.Abs(scaledChange[i]) < NegligibleChange
                || Math.Abs(change[i]) <= Rounding.FewRoundings * Math.Abs(theta[i]);
            if (!isStill)
                return false;
        }
        return true;
    }

    private VisitedPoints<TParams, TStats>.Point AcceptedOrPlain(
        VisitedPoints<TParams, TStats> points,
        RealVector proposal
    )
    {
        if (points.Find(proposal) is not { } point || point == points.Current)
            return points.Plain;
        if (point.IsPlain)
            return point;

        var floor = GuardsAscent
            ? points.ObjectiveAt(points.Current) - Rounding.NoiseMargin * points.Slack
            : double.MinValue;
        return points.ObjectiveAt(point) >= floor ? point : points.Plain;
    }

    /// <summary>
    /// A poor proposal can gain next to nothing far from the maximum, which a stopping rule would take for convergence.
    /// So a slight gain must be at least what the plain cycle is sure to gain, which is its rise in Q. Otherwise, or
    /// where there is no Q to tell, one more plain cycle follows the proposal. With no objective, the rule watches the
    /// steps, and so the proposal must be no shorter than the plain one.
    /// </summary>
    private static bool MayHaveStalled(
        Model<TParams, TStats> model,
        VisitedPoints<TParams, TStats> points,
        VisitedPoints<TParams, TStats>.Point proposal
    )
    {
        if (!points.HasObjective)
            return Stretch(points, proposal) < 1;

        var gain = points.ObjectiveAt(proposal) - points.ObjectiveAt(points.Current);
        if (Math.Abs(gain) > SlightGain)
            return false;
        if (!model.Has(Piece.Q))
            return true;

        var current = points.Current.Position;
        var statistics = current.Evaluated!.Value.Statistics;
        var riseInQ = model.Q(statistics, points.Plain.Position.Parameters) - model.Q(statistics, current.Parameters);
        var keepsUp = gain + Rounding.NoiseMargin * points.Slack >= riseInQ;
        return !keepsUp;
    }

    /// <summary>How many times as far as the plain cycle a point is from θ.</summary>
    private static double Stretch(VisitedPoints<TParams, TStats> points, VisitedPoints<TParams, TStats>.Point point)
    {
        var theta = points.Current.Values;
        return points.Length(point.Values - theta) / points.Length(points.Plain.Values - theta);
    }

    private sealed record Memory(TMemory Own, HiddenGain Hidden, double FirstResidual);
}
