namespace EmFunctional.Models;

/// <summary>Rotations of the loadings, none of which changes ΛΛᵀ or the likelihood.</summary>
internal static class FactorRotation
{
    /// <summary>Varimax converges linearly, in tens of sweeps unless its criterion is nearly flat.</summary>
    private const int MostSweeps = 1000;

    /// <summary>
    /// A smaller angle, in radians, is rounding. Standard errors difference the result, and need its digits.
    /// </summary>
    private const double NegligibleAngle = 1e-13;

    /// <summary>
    /// The columns that best tell the factors apart: each is the longest row once the earlier ones are projected out,
    /// as in a pivoted QR decomposition.
    /// </summary>
    /// <param name="standardised">The loadings, in units of each column's standard deviation.</param>
    public static ValueList<int> ChooseAnchors(RealMatrix standardised)
    {
        ValueList<int> anchors = [];
        while (anchors.Count < standardised.ColumnCount)
        {
            var remaining = ToAnchors(standardised, anchors)[.., anchors.Count..];
            var candidates = Enumerable.Range(0, remaining.RowCount).Except(anchors);
            anchors = [.. anchors, candidates.MaxBy(j => remaining.Row(j).Dot(remaining.Row(j)))];
        }
        return anchors;
    }

    /// <summary>The rotation in which the anchors' rows are lower triangular, with a positive diagonal.</summary>
    public static RealMatrix ToAnchors(RealMatrix loadings, ValueList<int> anchors)
    {
        var factors = Factors(loadings);
        foreach (var (a, anchor) in anchors.Take(factors.Length).Index())
        {
            for (var b = a + 1; b < factors.Length; b++)
            {
                if (factors[b][anchor] != 0)
                    Turn(factors[a], factors[b], Math.Atan2(factors[b][anchor], factors[a][anchor]));
                factors[b][anchor] = 0;
            }

            if (factors[a][anchor] < 0)
                factors[a] = Array.ConvertAll(factors[a], loading => 0 - loading);
        }
        return RealMatrix.Generate(loadings.RowCount, factors.Length, (j, a) => factors[a][j]);
    }

    /// <summary>
    /// Kaiser's (1958) varimax, on rows scaled to unit length. The factors are put in order of the share of the
    /// columns' variances that they explain, each with loadings of a positive sum.
    /// </summary>
    public static RealMatrix Varimax(FactorParameters p)
    {
        var (d, k) = (p.Loadings.RowCount, p.Loadings.ColumnCount);
        var lengths = RealVector.Generate(d, j => Math.Sqrt(p.Loadings.Row(j).Dot(p.Loadings.Row(j))));
        var factors = Factors(RealMatrix.Generate(d, k, (j, a) => lengths[j] > 0 ? p.Loadings[j, a] / lengths[j] : 0));

        var sweeps = 0;
        while (sweeps < MostSweeps && SweepVarimax(factors) > NegligibleAngle)
            sweeps++;

        var variances = p.Variances();
        RealVector Standardised(double[] factor) =>
            RealVector.Generate(d, j => factor[j] * lengths[j] / Math.Sqrt(variances[j]));

        var ordered = factors.OrderByDescending(factor => Standardised(factor).Dot(Standardised(factor))).ToArray();
        var signs = Array.ConvertAll(ordered, factor => Standardised(factor).Sum() < 0 ? -1 : 1);
        return RealMatrix.Generate(d, k, (j, a) => signs[a] * ordered[a][j] * lengths[j]);
    }

    /// <summary>Turns each pair of factors by its best angle, and returns the largest of those.</summary>
    private static double SweepVarimax(double[][] factors)
    {
        var largest = 0.0;
        for (var a = 0; a < factors.Length; a++)
        {
            for (var b = a + 1; b < factors.Length; b++)
            {
                var angle = VarimaxAngle(factors[a], factors[b]);
                Turn(factors[a], factors[b], angle);
                largest = Math.Max(largest, Math.Abs(angle));
            }
        }
        return largest;
    }

    /// <summary>With w = (x + iy)² for each row, it is a quarter of the argument of Σ (w − w̄)².</summary>
    private static double VarimaxAngle(double[] x, double[] y)
    {
        var sum = System.Numerics.Complex.Zero;
        var squares = System.Numerics.Complex.Zero;
        for (var j = 0; j < x.Length; j++)
        {
            var w = new System.Numerics.Complex(x[j] * x[j] - y[j] * y[j], 2 * x[j] * y[j]);
            sum += w;
            squares += w * w;
        }
        return (squares - sum * sum / x.Length).Phase / 4;
    }

    /// <summary>The loadings as an array for each factor.</summary>
    private static double[][] Factors(RealMatrix loadings) =>
        [.. Enumerable.Range(0, loadings.ColumnCount).Select(a => loadings.Column(a).ToArray())];

    private static void Turn(double[] x, double[] y, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        for (var j = 0; j < x.Length; j++)
        {
            var turned = cos * x[j] + sin * y[j];
            y[j] = cos * y[j] - sin * x[j];
            x[j] = turned;
        }
    }
}
