using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>The posterior of one number. R-hat and the effective size are those of Gelman et al. (2013, 11.4 and 11.5), on chains split in two.</summary>
public sealed class Marginal
{
    private readonly double[] sorted;

    internal Marginal(string name, double[][] chains)
    {
        (Name, sorted) = (name, [.. chains.SelectMany(chain => chain).Order()]);
        (Mean, StandardDeviation) = sorted.MeanStandardDeviation();
        var n = chains[0].Length / 2;
        double[][] halves = [.. chains.SelectMany(chain => new[] { chain[..n], chain[^n..] })];
        var within = halves.Average(half => half.Variance());
        var pooled = (n - 1.0) / n * within + halves.Select(half => half.Mean()).Variance();
        RHat =
            within > 0 ? Math.Sqrt(pooled / within)
            : pooled > 0 ? double.MaxValue
            : 1;

        double Correlation(int lag) =>
            1
            - halves.Average(half => Enumerable.Range(lag, n - lag).Average(t => Math.Pow(half[t] - half[t - lag], 2)))
                / (2 * pooled);
        // Geyer's rule: add pairs of lags while their sum is positive.
        var time =
            pooled > 0
                ? -1
                    + 2
                        * Enumerable
                            .Range(0, Math.Min(n / 2, 1000))
                            .Select(pair => Correlation(2 * pair) + Correlation(2 * pair + 1))
                            .TakeWhile(sum => sum > 0)
                            .Sum()
                : 1;
        EffectiveSize = n * halves.Length / Math.Max(time, 1 / Math.Log10(Math.Max(10, sorted.Length)));
    }

    /// <summary>The number's name.</summary>
    public string Name { get; }

    /// <summary>The posterior mean.</summary>
    public double Mean { get; }

    /// <summary>The posterior standard deviation.</summary>
    public double StandardDeviation { get; }

    /// <summary>Split R-hat, near 1 when the chains agree.</summary>
    public double RHat { get; }

    /// <summary>The number of independent draws that would give as good a mean.</summary>
    public double EffectiveSize { get; }

    /// <summary>The value below which a given share of the draws lie.</summary>
    public double Quantile(double probability) =>
        probability is >= 0 and <= 1
            ? SortedArrayStatistics.Quantile(sorted, probability)
            : throw new ArgumentOutOfRangeException(nameof(probability));

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Name} = {Mean:G6} ± {StandardDeviation:G4}");
}
