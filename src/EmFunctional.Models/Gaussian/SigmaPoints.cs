namespace EmFunctional.Models;

/// <summary>Small quadrature rules, which give Louis' formula the exact covariance of a row's statistics.</summary>
internal static class SigmaPoints
{
    /// <summary>2m² + 1 points that integrate polynomials up to degree five against N(0, I) (McNamee and Stenger 1967).</summary>
    public static IEnumerable<Weighted<RealVector>> Normal(int m)
    {
        double[] sides = [-Math.Sqrt(3), Math.Sqrt(3)];
        yield return new(new double[m], 1 + (m * m - 7 * m) / 18.0);
        for (var i = 0; i < m; i++)
        {
            foreach (var a in sides)
            {
                yield return new(RealVector.Generate(m, k => k == i ? a : 0), (4 - m) / 18.0);
                for (var j = 0; j < i; j++)
                    foreach (var b in sides)
                        yield return new(RealVector.Generate(m, k => k == i ? a
                                : k == j ? b
                                : 0), 1 / 36.0);
            }
        }
    }

    /// <summary>Four equally weighted offsets with mean zero and the given covariance.</summary>
    public static IEnumerable<(double X, double Y)> Pair(double varianceX, double covariance, double varianceY)
    {
        var sx = Math.Sqrt(Math.Max(varianceX, 0));
        var along = sx > 0 ? covariance / sx : 0;
        var across = Math.Sqrt(Math.Max(varianceY - along * along, 0));
        return [(sx, along + across), (sx, along - across), (-sx, -along + across), (-sx, -along - across)];
    }
}
