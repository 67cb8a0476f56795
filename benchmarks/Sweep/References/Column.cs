using MathNet.Numerics.Statistics;

namespace EmFunctional.Benchmarks;

/// <summary>A column of data with its standardised copy. NaN marks a missing value.</summary>
internal sealed class Column
{
    /// <param name="raw">The values.</param>
    /// <param name="hasHeavyTails">Whether to standardise by medians, since a few rows would rule the moments.</param>
    public Column(double[] raw, bool hasHeavyTails = false)
    {
        Raw = raw;
        double[] seen = [.. raw.Where(double.IsFinite).DefaultIfEmpty(0)];
        Centre = hasHeavyTails ? seen.Median() : seen.Average();

        var distances = seen.Select(x => Math.Abs(x - Centre));
        var spread = hasHeavyTails ? distances.Where(distance => distance > 0).Median() : distances.RootMeanSquare();
        Spread = seen.Max() > seen.Min() ? spread : 1;
        Standard = [.. raw.Select(Standardise)];
        LogJacobian = -raw.Count(double.IsFinite) * Math.Log(Spread);
    }

    public double[] Raw { get; }

    public double Centre { get; }

    public double Spread { get; }

    public double[] Standard { get; }

    /// <summary>What turns the log-density of the standardised values into that of the raw ones.</summary>
    public double LogJacobian { get; }

    public static Column[] Of(IEnumerable<double[]> columns) => [.. columns.Select(raw => new Column(raw))];

    /// <summary>An intercept and slopes on the standardised predictors, at one row.</summary>
    public static double Line(ReadOnlySpan<double> coefficients, Column[] predictors, int row)
    {
        var sum = coefficients[0];
        for (var j = 0; j < predictors.Length; j++)
            sum += coefficients[j + 1] * predictors[j].Standard[row];
        return sum;
    }

    public double Standardise(double raw) => (raw - Centre) / Spread;

    public double Restore(double standard) => Centre + Spread * standard;

    /// <summary>This column's intercept and slopes in raw units, from those between standardised columns.</summary>
    public double[] RestoreLine(double[] standard, Column[] predictors)
    {
        double[] slopes = [.. predictors.Select((x, j) => standard[j + 1] * Spread / x.Spread)];
        return [Restore(standard[0]) - predictors.Select((x, j) => slopes[j] * x.Centre).Sum(), .. slopes];
    }

    public double[] StandardiseLine(double[] raw, Column[] predictors)
    {
        var atCentre = raw[0] + predictors.Select((x, j) => raw[j + 1] * x.Centre).Sum();
        return [Standardise(atCentre), .. predictors.Select((x, j) => raw[j + 1] * x.Spread / Spread)];
    }
}
