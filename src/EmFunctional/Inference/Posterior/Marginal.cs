using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>
/// The posterior of one number. R-hat and the effective size are those of Gelman et al. (2013, 11.4 and 11.5), on
/// chains split in two.
/// </summary>
public sealed class Marginal
{
    /// <summary>Each half of a chain needs two draws for a variance.</summary>
    internal const int FewestDraws = 4;

    private readonly double[] sorted;

    internal Marginal(string name, double[][] chains)
    {
        Name = name;
        sorted = [.. chains.SelectMany(chain => chain).Order()];
        (Mean, StandardDeviation) = sorted.MeanStandardDeviation();

        var halves = new SplitChains(chains);
        RHat = halves.RHat();
        EffectiveSize = halves.EffectiveSize(sorted.Length);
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
