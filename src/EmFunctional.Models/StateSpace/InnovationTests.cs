using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Tests of one column's innovations: its errors of prediction one step ahead, each over its standard deviation. Under
/// the right model they are independent and standard normal (Durbin and Koopman 2012, section 2.12).
/// </summary>
public sealed record InnovationTests
{
    /// <summary>Two years of months, so that a season which the model lacks shows twice.</summary>
    private const int MostLags = 24;

    /// <summary>The χ² reference needs several innovations for each lag.</summary>
    private const int InnovationsPerLag = 4;

    /// <param name="column">The column's name.</param>
    /// <param name="series">For each series its innovations, with NaN where there is none.</param>
    internal InnovationTests(string column, double[][] series)
    {
        double[] all = [.. series.SelectMany(one => one).Where(double.IsFinite)];
        double n = all.Length;
        var mean = all.Average();
        double Moment(int power) => all.Average(e => Math.Pow(e - mean, power));
        var variance = Moment(2);

        // Where there are gaps, each lag has only the pairs that are there.
        (double Correlation, double Term) AtLag(int lag)
        {
            double[] products =
            [
                .. series
                    .SelectMany(one => one.Zip(one.Skip(lag), (a, b) => (a - mean) * (b - mean)))
                    .Where(double.IsFinite),
            ];
            var correlation = products.Sum() / (n * variance);
            return (
                correlation,
                products.Length == 0 ? double.NaN : n * (n + 2) * correlation * correlation / products.Length
            );
        }
        var lags = Enumerable.Range(1, Math.Min(MostLags, all.Length / InnovationsPerLag)).Select(AtLag).ToArray();
        double[] terms = [.. lags.Select(lag => lag.Term).Where(double.IsFinite)];

        Column = column;
        Count = all.Length;
        Autocorrelations = [.. lags.Select(lag => lag.Correlation)];
        LjungBox = terms.Sum();
        LjungBoxPValue =
            terms.Length == 0 ? double.NaN : SpecialFunctions.GammaUpperRegularized(terms.Length / 2.0, LjungBox / 2);

        var skewness = Moment(3) / Math.Pow(variance, 1.5);
        var excessKurtosis = Moment(4) / (variance * variance) - 3;
        JarqueBera = n * (skewness * skewness / 6 + excessKurtosis * excessKurtosis / 24);

        var third = (int)Math.Round(n / 3);
        VarianceRatio = all[^third..].Sum(e => e * e) / all[..third].Sum(e => e * e);
        VarianceRatioPValue = 2 * FisherSnedecor.CDF(third, third, Math.Min(VarianceRatio, 1 / VarianceRatio));
    }

    /// <summary>The column's name.</summary>
    public string Column { get; }

    /// <summary>The number of innovations.</summary>
    public int Count { get; }

    /// <summary>Their correlations at the lags from 1, up to 24 or a quarter of their number.</summary>
    public RealVector Autocorrelations { get; }

    /// <summary>Ljung and Box's test of independence, over those lags.</summary>
    public double LjungBox { get; }

    /// <summary>Its χ² tail, with a degree of freedom for each lag. That errs on the side of the model.</summary>
    public double LjungBoxPValue { get; }

    /// <summary>Jarque and Bera's test of normality.</summary>
    public double JarqueBera { get; }

    /// <summary>Its χ² tail on two degrees of freedom.</summary>
    public double JarqueBeraPValue => Math.Exp(-JarqueBera / 2);

    /// <summary>The squares of the last third over those of the first, which tests for a constant variance.</summary>
    public double VarianceRatio { get; }

    /// <summary>Its two F tails.</summary>
    public double VarianceRatioPValue { get; }

    /// <summary>Null with too few innovations for two lags.</summary>
    internal static InnovationTests? Of(string column, double[][] series) =>
        series.Sum(one => one.Count(e => double.IsFinite(e) && e != 0)) < 2 * InnovationsPerLag
            ? null
            : new(column, series);
}
