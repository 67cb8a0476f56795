namespace EmFunctional;

/// <summary>
/// Squared extrapolation (Varadhan and Roland 2008), with their step length S3. From two plain cycles,
/// <code>
/// r  = F(θ) − θ
/// v  = F(F(θ)) − F(θ) − r
/// α  = ‖r‖ / ‖v‖
/// θ′ = F(θ + 2αr + α²v)
/// </code>
/// The last cycle steadies the proposal, by damping its error in the directions in which EM is fast. The memory is the
/// largest α that the next iteration may use.
/// </summary>
internal static class SquaremMethod
{
    /// <summary>
    /// The factor by which the limit on α grows when a step of that length succeeds. The best α is about 1/(1 − rate),
    /// which is in the hundreds for a slow problem, and each growth takes three passes. Over the ten slow problems of
    /// the benchmark "passes", every factor from 4 to 64 takes the same passes to within 2%, and 2 takes 8% more. This
    /// is the middle of that range.
    /// </summary>
    public const double LimitGrowth = 16;

    /// <summary>At α = 1 the proposal is two plain cycles, which are already made.</summary>
    private const double ShortestUsefulStep = 1.01;

    /// <summary>The limit starts one growth above the plain cycles, and a failure takes it no lower.</summary>
    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(
        EmSchedule<TParams, TStats> inner,
        double growth = LimitGrowth
    ) => inner.Accelerate("squarem", memory: growth, (run, theta, limit) => Propose(run, theta, limit, growth));

    private static (RealVector Next, double Limit) Propose(
        FixedPointMap run,
        RealVector theta,
        double limit,
        double growth
    )
    {
        var once = run.Map(theta);
        var twice = run.Map(once);
        var r = once - theta;
        var v = twice - once - r;
        RealVector Extrapolated(double length) => theta + 2 * length * r + length * length * v;

        // While the proposal is out of bounds, go half the way back to the plain cycles.
        var alpha = Math.Min(run.Length(r) / run.Length(v), limit);
        while (alpha > ShortestUsefulStep && !run.Admits(Extrapolated(alpha)))
            alpha = (alpha + 1) / 2;
        if (!(alpha > ShortestUsefulStep))
            return (twice, limit);

        var floor = run.Objective(theta) - run.Slack;
        var steadied = run.Map(Extrapolated(alpha));
        if (run.Objective(steadied) >= floor)
            return (steadied, alpha == limit ? growth * limit : limit);

        // The fall may lie in the fast directions, which one more cycle mends.
        var steadiedAgain = run.Map(steadied);
        if (run.Objective(steadiedAgain) >= floor)
            return (steadiedAgain, limit);
        return (twice, Math.Max(growth, alpha / 2));
    }
}
