namespace EmFunctional;

/// <summary>
/// Measures τ = 1/(1 − r), for EM's rate of convergence r, with a sampler and Q alone. Near the maximum, Monte Carlo EM
/// with m draws is an autoregression, with the coefficient r along each of EM's own directions. A short side run shows
/// how far it wanders, as the amount D by which Q prefers its iterates to the point where it began:
/// <code>
/// E D = Σ r / (2m (1 − r²))    and so    τ ≤ 1 + 4m E D
/// </code>
/// If that point is still far from the maximum, the side run drifts away from it, which only raises the bound.
/// </summary>
internal static class RelaxationTime
{
    /// <summary>The bound on τ, or infinity if the side run breaks down.</summary>
    public static double Bound<TParams, TStats>(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> from,
        int cycles,
        int draws,
        Seed seed,
        int threads
    )
    {
        var model = context.Model;
        var origin = from.Parameters;
        var parameters = origin;
        var chain = from.EstepState;
        var totalDistance = 0.0;
        for (var cycle = 0; cycle < cycles; cycle++)
        {
            EmResult.ThrowIfCancelled(context.Cancellation);
            (var statistics, chain) = MonteCarloMean.Of(model, parameters, chain, draws, seed.Split(cycle), threads);
            if (!model.Mstep(statistics, parameters).TryGet(out parameters, out _))
                return double.PositiveInfinity;

            totalDistance += Math.Abs(model.Q(statistics, parameters) - model.Q(statistics, origin));
        }
        return double.IsNaN(totalDistance) ? double.PositiveInfinity : 1 + 4 * draws * totalDistance / cycles;
    }
}
