namespace EmFunctional.Models;

/// <summary>Small quadrature rules, which give Louis' formula the exact covariance of a row's statistics.</summary>
internal static class SigmaPoints
{
    /// <summary>
    /// 2m² + 1 points that integrate polynomials up to degree five against N(0, I) (McNamee and Stenger 1967). They are
    /// the origin, the points at ±√3 on one axis, and the points at ±√3 on each of two axes.
    /// </summary>
    public static IEnumerable<Weighted<RealVector>> Normal(int m)
    {
        double[] sides = [-Math.Sqrt(3), Math.Sqrt(3)];
        var originWeight = 1 + (m * m - 7 * m) / 18.0;
        var oneAxisWeight = (4 - m) / 18.0;
        var twoAxesWeight = 1 / 36.0;

        yield return new(new double[m], originWeight);
        for (var i = 0; i < m; i++)
        {
            foreach (var first in sides)
            {
                yield return new(Point(m, (i, first)), oneAxisWeight);
                for (var j = 0; j < i; j++)
                {
                    foreach (var second in sides)
                        yield return new(Point(m, (i, first), (j, second)), twoAxesWeight);
                }
            }
        }
    }

    /// <summary>
    /// Four equally weighted offsets with mean zero and the given covariance: its Cholesky factor times (±1, ±1).
    /// </summary>
    public static IEnumerable<(double X, double Y)> Pair(double varianceX, double covariance, double varianceY)
    {
        var x = Math.Sqrt(Math.Max(varianceX, 0));

        // The part of y that moves with x, and the part that is independent of it.
        var along = x > 0 ? covariance / x : 0;
        var across = Math.Sqrt(Math.Max(varianceY - along * along, 0));

        return [(x, along + across), (x, along - across), (-x, -along + across), (-x, -along - across)];
    }

    /// <summary>A point in m dimensions that is zero but on the given axes.</summary>
    private static RealVector Point(int m, params ReadOnlySpan<(int Axis, double Value)> entries)
    {
        var point = new double[m];
        foreach (var (axis, value) in entries)
            point[axis] = value;
        return point;
    }
}
