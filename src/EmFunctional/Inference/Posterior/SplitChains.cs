using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Chains of one number, each cut in two so that a trend within a chain shows as disagreement.</summary>
internal sealed class SplitChains
{
    /// <summary>Each lag costs a pass over the draws, so no more pairs of lags than this are summed.</summary>
    private const int MostLagPairs = 1000;

    private readonly double[][] halves;
    private readonly int n;
    private readonly double withinVariance;
    private readonly double totalVariance;

    public SplitChains(double[][] chains)
    {
        n = chains[0].Length / 2;
        halves = [.. chains.SelectMany(chain => new[] { chain[..n], chain[^n..] })];
        withinVariance = halves.Average(half => half.Variance());
        totalVariance = (n - 1.0) / n * withinVariance + halves.Select(half => half.Mean()).Variance();
    }

    public double RHat()
    {
        if (withinVariance > 0)
            return Math.Sqrt(totalVariance / withinVariance);
        return totalVariance > 0 ? double.MaxValue : 1;
    }

    /// <summary>Negative correlation can make it larger than the draws, by at most their number's log₁₀.</summary>
    public double EffectiveSize(int draws)
    {
        var shortestTime = 1 / Math.Log10(Math.Max(10, draws));
        return n * halves.Length / Math.Max(AutocorrelationTime(), shortestTime);
    }

    /// <summary>Geyer's rule: add the correlations in pairs of lags, while a pair's sum is positive.</summary>
    private double AutocorrelationTime()
    {
        if (!(totalVariance > 0))
            return 1;

        var pairs = Enumerable.Range(0, Math.Min(n / 2, MostLagPairs));
        var sums = pairs.Select(pair => Correlation(2 * pair) + Correlation(2 * pair + 1));
        return -1 + 2 * sums.TakeWhile(sum => sum > 0).Sum();
    }

    private double Correlation(int lag)
    {
        double Variogram(double[] half) =>
            Enumerable.Range(lag, n - lag).Average(t => Math.Pow(half[t] - half[t - lag], 2));
        return 1 - halves.Average(Variogram) / (2 * totalVariance);
    }
}
