namespace EmFunctional.Benchmarks;

/// <summary>
/// Each group is N(Xβ, ZGZᵀ + σ²I), with one predictor, whose slope may be random. A point is β, the Cholesky factor of
/// G, and σ.
/// </summary>
internal sealed class MixedReference(double[] response, double[] predictor, int[] groups, bool hasRandomSlope)
    : Reference
{
    private readonly Column y = new(response);
    private readonly Column[] x = [new(predictor)];
    private readonly int q = hasRandomSlope ? 2 : 1;
    private readonly int[][] members =
    [
        .. Enumerable.Range(0, groups.Length).GroupBy(row => groups[row]).Select(rows => rows.ToArray()),
    ];

    public override double[] Guess => [0, 0, .. Triangle.Identity(q).Select(entry => 0.5 * entry), 0.7];

    public override double LogLikelihood(double[] point)
    {
        double[] g = [.. Triangle.Square(point[2..^1], q), 0, 0];
        var z = x[0].Standard;
        var noise = point[^1] * point[^1];
        double Covariance(int a, int b) => g[0] + g[1] * (z[a] + z[b]) + g[2] * z[a] * z[b] + (a == b ? noise : 0);

        double LogDensity(int[] rows) =>
            Triangle.LogNormal(
                Triangle.Generate(rows.Length, (i, j) => Covariance(rows[i], rows[j])),
                Array.ConvertAll(rows, row => y.Standard[row] - Column.Line(point, x, row))
            );

        return members.Sum(LogDensity) + y.LogJacobian;
    }

    public override double[] Values(double[] point)
    {
        var g = Triangle.Square(point[2..^1], q);
        double[] variances = [.. ForLine(g, -x[0].Centre / x[0].Spread, 1 / x[0].Spread), point[^1] * point[^1]];
        return [.. y.RestoreLine(point, x), .. variances.Select(variance => variance * y.Spread * y.Spread)];
    }

    public override double[] Point(double[] values)
    {
        double[] variances = [.. values[2..].Select(variance => variance / (y.Spread * y.Spread))];
        var g = ForLine(variances[..^1], x[0].Centre, x[0].Spread);
        return [.. y.StandardiseLine(values, x), .. Triangle.Root(g, q), Math.Sqrt(variances[^1])];
    }

    public override double[] Slacks(double[] point) => Triangle.Pivots(point[2..^1], q);

    /// <summary>The covariance of (b₀ + origin · b₁, unit · b₁), from that of (b₀, b₁).</summary>
    private double[] ForLine(double[] g, double origin, double unit) =>
        q == 1 ? g : [g[0] + origin * (2 * g[1] + origin * g[2]), unit * (g[1] + origin * g[2]), unit * unit * g[2]];
}
