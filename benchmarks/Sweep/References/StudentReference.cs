using MathNet.Numerics;

namespace EmFunctional.Benchmarks;

/// <summary>
/// The t distribution in one or two dimensions. A point is the location, the Cholesky factor of the scale, and s, where
/// 1/ν = 1e-6 + s². So s = 0 is the top of the library's stated range, a million.
/// </summary>
internal sealed class StudentReference(double[][] columns) : Reference
{
    private const double LeastInverseDegrees = 1e-6;

    /// <summary>From here on the series is exact to rounding, while the two log-gammas begin to cancel.</summary>
    private const double SeriesFrom = 25;

    private readonly Column[] y = [.. columns.Select(raw => new Column(raw, hasHeavyTails: true))];
    private readonly int d = columns.Length;

    public override double[] Guess => [.. new double[d], .. Triangle.Identity(d).Select(entry => 0.7 * entry), 0.5];

    public override double LogLikelihood(double[] point)
    {
        var nu = Degrees(point);
        var root = point[d..^1];
        var rows = y[0].Standard.Length;
        var sum = rows * (Triangle.LogPeak(root, d) + LogGammaRatio(nu / 2));

        var residual = new double[d];
        for (var row = 0; row < rows; row++)
        {
            for (var j = 0; j < d; j++)
                residual[j] = y[j].Standard[row] - point[j];
            sum -= (nu + d) / 2 * SpecialFunctions.Log1p(Triangle.Distance(root, residual) / nu);
        }
        return sum + y.Sum(column => column.LogJacobian);
    }

    public override double[] Values(double[] point) =>
        [.. y.Select((column, j) => column.Restore(point[j])), .. Triangle.Restore(point[d..^1], y), Degrees(point)];

    public override double[] Point(double[] values) =>
        [
            .. y.Select((column, j) => column.Standardise(values[j])),
            .. Triangle.Standardise(values[d..^1], y),
            Math.Sqrt(Math.Max(0, 1 / values[^1] - LeastInverseDegrees)),
        ];

    public override double[] Slacks(double[] point) => [point[^1] * point[^1]];

    private static double Degrees(double[] point) => 1 / (LeastInverseDegrees + point[^1] * point[^1]);

    /// <summary>log Γ(a + d/2) − log Γ(a) − (d/2) log a, which is zero in two dimensions.</summary>
    private double LogGammaRatio(double a)
    {
        if (d == 2)
            return 0;
        if (a < SeriesFrom)
            return SpecialFunctions.GammaLn(a + 0.5) - SpecialFunctions.GammaLn(a) - Math.Log(a) / 2;
        return -1 / (8 * a) + 1 / (192 * Math.Pow(a, 3)) - 1 / (640 * Math.Pow(a, 5)) + 17 / (14336 * Math.Pow(a, 7));
    }
}
