using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>The mean of some draws, and its Monte Carlo error.</summary>
internal readonly record struct SampleMean(double Value, double Error)
{
    /// <summary>A chain is cut into this many batches, so that they lengthen as more is drawn.</summary>
    private const int Batches = 32;

    /// <summary>Independent batches are correlated by more than this in about one sample in five hundred.</summary>
    private const double LargestCorrelation = 0.5;

    public static SampleMean Of(IEnumerable<double> draws)
    {
        double[] values = [.. draws];
        var (mean, deviation) = values.MeanStandardDeviation();
        return new(mean, deviation / Math.Sqrt(values.Length));
    }

    /// <summary>
    /// By batch means. If the batches are still correlated, the chain is too slow to show anything, and the error is
    /// infinite.
    /// </summary>
    public static SampleMean OfChain(IEnumerable<double> draws)
    {
        double[] values = [.. draws];
        double[] means = [.. values.Chunk(values.Length / Batches).Select(batch => batch.Average())];
        var isSlow = Correlation.Pearson(means[1..], means[..^1]) > LargestCorrelation;
        return isSlow ? new(values.Average(), double.PositiveInfinity) : Of(means);
    }

    /// <summary>
    /// Draws cannot show an outcome too rare to have come up, so their own spread may be too small. This takes the
    /// error that theory gives, if that is larger.
    /// </summary>
    public SampleMean WithVarianceOfAtLeast(double variance, int draws) =>
        this with
        {
            Error = Math.Max(Error, Math.Sqrt(Math.Abs(variance) / draws)),
        };
}
