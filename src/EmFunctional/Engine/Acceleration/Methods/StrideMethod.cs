namespace EmFunctional;

/// <summary>
/// Extrapolation for very many parameters, to be tried once in several plain cycles. It goes on along the stride that
/// the run has made since it was last tried, from θ₀:
/// <code>
/// θ′ = F(θ) + β (F(θ) − θ₀)
/// </code>
/// The stride holds the last extrapolation too, so this is momentum. β grows while the proposals succeed, and is cut
/// when one fails. Its only memory is θ₀, and its cost a few passes over the values.
/// </summary>
internal static class StrideMethod
{
    /// <summary>The first proposal repeats half of the stride.</summary>
    private const double FirstMomentum = 0.5;

    private const double Growth = 1.5;

    private const double Cut = 2;

    /// <summary>
    /// Above one the strides lengthen geometrically. Much above, they overshoot before it can be cut.
    /// </summary>
    private const double LargestMomentum = 1.5;

    /// <summary>
    /// Each value keeps its sign and at least this share of its size. Among so many, some are always near a bound, and
    /// one that crossed it would have the whole proposal refused. One that came much nearer would take many cycles to
    /// grow back.
    /// </summary>
    private const double SmallestShare = 0.5;

    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(EmSchedule<TParams, TStats> inner) =>
        inner.Accelerate("stride", new Memory(Origin: null, FirstMomentum), Propose);

    private static (RealVector Next, Memory Memory) Propose(FixedPointMap run, RealVector theta, Memory memory)
    {
        var mapped = run.Map(theta);
        if (memory is not { Origin: { } origin, Momentum: var beta } || origin.Count != mapped.Count)
            return (mapped, memory with { Origin = mapped });

        double Extrapolated(int i)
        {
            var value = mapped[i] + beta * (mapped[i] - origin[i]);
            var nearestToZero = SmallestShare * mapped[i];
            return mapped[i] > 0 ? Math.Max(value, nearestToZero) : Math.Min(value, nearestToZero);
        }

        var proposal = RealVector.Generate(mapped.Count, i => mapped[i] == 0 ? 0 : Extrapolated(i));
        if (run.Objective(proposal) >= run.Objective(theta))
            return (proposal, new(mapped, Math.Min(Growth * beta, LargestMomentum)));
        return (mapped, new(mapped, beta / Cut));
    }

    private sealed record Memory(RealVector? Origin, double Momentum);
}
