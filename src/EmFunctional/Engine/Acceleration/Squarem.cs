namespace EmFunctional;

/// <summary>
/// Squared extrapolation (Varadhan and Roland 2008), with their step length S3. From two plain cycles,
/// <code>
/// r  = F(θ) − θ
/// v  = F(F(θ)) − F(θ) − r
/// α  = ‖r‖ / ‖v‖
/// θ′ = F(θ + 2αr + α²v)
/// </code>
/// The last cycle steadies the proposal, by damping its error in the directions in which EM is fast.
/// </summary>
internal sealed class Squarem<TParams, TStats>(EmSchedule<TParams, TStats> inner)
    : Accelerator<TParams, TStats>("squarem", inner)
{
    /// <summary>At α = 1 the proposal is two plain cycles, which are already made.</summary>
    private const double ShortestUsefulStep = 1.01;

    /// <summary>The limit on α starts here, and a failure takes it no lower.</summary>
    private const double SmallestLimit = 16;

    /// <summary>The factor by which the limit grows when a step of that length succeeds.</summary>
    private const double LimitGrowth = 16;

    protected override Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain
    )
    {
        var once = context.Evaluate(plain);
        var twice = PlainCycle(context, once);
        if (twice.Failure is not null)
            return plain.WithCountsOf(twice);

        var theta = Values(context, current);
        var r = Values(context, once) - theta;
        var v = Values(context, twice) - Values(context, once) - r;

        var metric = Metric(context, current, plain);
        var limit = current.Recall<StepLimit>(this)?.Alpha ?? SmallestLimit;
        var alpha = Math.Min(Math.Sqrt(metric.SquaredLength(r) / metric.SquaredLength(v)), limit);

        while (alpha > ShortestUsefulStep)
        {
            if (TryProposal(context, twice, theta + 2 * alpha * r + alpha * alpha * v) is { } proposal)
                return SteadyOrFallBack(proposal);

            // The proposal is out of bounds, so go half the way back to the plain cycles.
            alpha = (alpha + 1) / 2;
        }
        return twice;

        Position<TParams, TStats> SteadyOrFallBack(Position<TParams, TStats> proposal)
        {
            var steadied = context.Evaluate(PlainCycle(context, proposal));
            if (IsNoWorse(steadied, current))
                return steadied.Remember(this, new StepLimit(alpha == limit ? LimitGrowth * limit : limit));

            // The fall may lie in the fast directions, which one more cycle mends.
            var steadiedAgain = context.Evaluate(PlainCycle(context, steadied));
            if (IsNoWorse(steadiedAgain, current))
                return steadiedAgain;

            var limitAfterFailure = new StepLimit(Math.Max(SmallestLimit, alpha / 2));
            return twice.WithCountsOf(steadiedAgain).Remember(this, limitAfterFailure);
        }
    }

    /// <summary>The memory: the largest α that the next iteration may use.</summary>
    private sealed record StepLimit(double Alpha);
}
