using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Providers.FourierTransform;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Chains of one number, each cut in two so that a trend within a chain shows as disagreement.</summary>
internal sealed class SplitChains
{
    /// <summary>Blom's offset, which makes the normal scores of ranks nearly unbiased.</summary>
    private const double RankOffset = 3.0 / 8;

    /// <summary>The last few lags rest on too few pairs of draws to be used.</summary>
    private const int UnusedLags = 5;

    private readonly double[][] halves;
    private readonly int n;
    private readonly double withinVariance;
    private readonly double totalVariance;

    private SplitChains(double[][] halves)
    {
        this.halves = halves;
        n = halves[0].Length;
        withinVariance = halves.Average(half => half.Variance());
        totalVariance = (n - 1.0) / n * withinVariance + halves.Select(half => half.Mean()).Variance();
    }

    /// <summary>The halves of the chains, after a function is applied to each draw.</summary>
    public static SplitChains Of(double[][] chains, Func<double, double> function)
    {
        var n = chains[0].Length / 2;
        var halves = chains.SelectMany(chain => new[] { chain[..n], chain[^n..] });
        return new([.. halves.Select(half => half.Select(function).ToArray())]);
    }

    /// <summary>Replaces each draw by the normal score of its rank among all, so heavy tails do no harm.</summary>
    public SplitChains RankNormalised()
    {
        double[] draws = [.. halves.SelectMany(half => half)];
        var sorted = draws.Order().ToArray();
        double NormalScore(double draw)
        {
            var meanRank = (CountWhile(sorted, x => x < draw) + 1 + CountWhile(sorted, x => x <= draw)) / 2.0;
            return Normal.InvCDF(0, 1, (meanRank - RankOffset) / (draws.Length + 1 - 2 * RankOffset));
        }
        return new([.. draws.Select(NormalScore).Chunk(n)]);
    }

    public double RHat()
    {
        if (withinVariance > 0)
            return Math.Sqrt(totalVariance / withinVariance);
        return totalVariance > 0 ? double.MaxValue : 1;
    }

    /// <summary>Negative correlation can make it larger than the draws, by at most their number's log₁₀.</summary>
    public double EffectiveSize()
    {
        var draws = n * halves.Length;
        var shortestTime = 1 / Math.Log10(Math.Max(10, draws));
        return draws / Math.Max(AutocorrelationTime(), shortestTime);
    }

    /// <summary>
    /// Geyer's initial monotone sequence: add the correlations in pairs of lags while a pair's sum is positive, and let
    /// no pair count for more than the one before it.
    /// </summary>
    private double AutocorrelationTime()
    {
        if (!(totalVariance > 0))
            return 1;

        var rho = Correlations();
        var sum = 0.0;
        var pair = double.PositiveInfinity;
        var lag = 0;
        for (; lag < n - UnusedLags && rho[lag] + rho[lag + 1] > 0; lag += 2)
        {
            pair = Math.Min(pair, rho[lag] + rho[lag + 1]);
            sum += pair;
        }

        // Chains that are too short for one pair of lags are given the cautious time of two.
        if (lag == 0)
            return 2;

        // Half a pair more steadies the estimate for chains whose correlations alternate in sign.
        var lastPairIsNegative = rho[lag] + rho[lag + 1] < 0;
        return -1 + 2 * sum + (lastPairIsNegative ? Math.Max(rho[lag], 0) : rho[lag]);
    }

    /// <summary>The correlation at every lag, in which disagreement between the chains counts as correlation.</summary>
    private double[] Correlations()
    {
        var covariances = Array.ConvertAll(halves, Autocovariances);
        double Correlation(int lag) => 1 - (withinVariance - covariances.Average(own => own[lag])) / totalVariance;
        return [1, .. Enumerable.Range(1, n - 1).Select(Correlation)];
    }

    /// <summary>All lags at once, as the transform of the power spectrum. The padding stops them wrapping.</summary>
    private static double[] Autocovariances(double[] chain)
    {
        var mean = chain.Mean();
        var series = new Complex[BitOperations.RoundUpToPowerOf2((uint)(2 * chain.Length))];
        for (var t = 0; t < chain.Length; t++)
            series[t] = chain[t] - mean;

        var fourier = ManagedFourierTransformProvider.Instance;
        fourier.Forward(series, FourierTransformScaling.NoScaling);
        var power = Array.ConvertAll(series, term => term * Complex.Conjugate(term));
        fourier.Backward(power, FourierTransformScaling.BackwardScaling);
        return [.. power.Take(chain.Length).Select(sum => sum.Real / chain.Length)];
    }

    /// <summary>
    /// How many of the first values pass a test, by bisection. MathNet's ranks take tiny values as tied.
    /// </summary>
    private static int CountWhile(double[] sorted, Func<double, bool> passes)
    {
        var low = 0;
        var high = sorted.Length;
        while (low < high)
        {
            var middle = low + (high - low) / 2;
            if (passes(sorted[middle]))
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
