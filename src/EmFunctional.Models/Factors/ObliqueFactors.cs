namespace EmFunctional.Models;

/// <summary>A rotation in which the factors may be correlated.</summary>
public enum ObliqueRotation
{
    /// <summary>
    /// Direct oblimin with γ = 0, or quartimin (Jennrich and Sampson 1966), on rows that are not normalised.
    /// </summary>
    Oblimin,

    /// <summary>Promax with the power 4 (Hendrickson and White 1964).</summary>
    Promax,
}

/// <summary>
/// Loadings P and correlations Φ of the factors, with P Φ Pᵀ = ΛΛᵀ. The rotation is found from the standardised varimax
/// loadings. The factor that explains most comes first, and each has loadings of a positive sum.
/// </summary>
public sealed record ObliqueFactors
{
    /// <summary>The steps adapt their length, and take about a hundred.</summary>
    private const int MostSteps = 5000;

    /// <summary>A smaller slope is rounding. Standard errors difference the result, and need its digits.</summary>
    private const double NegligibleSlope = 1e-13;

    private ObliqueFactors(RealMatrix varimax, RealMatrix axes)
    {
        Axes = axes;
        Loadings = Pattern(varimax, axes);
        Correlations = axes.Transpose() * axes;
    }

    /// <summary>P, the pattern: the coefficients of the columns on the factors, in the units of the data.</summary>
    public RealMatrix Loadings { get; }

    /// <summary>Φ.</summary>
    public RealMatrix Correlations { get; }

    /// <summary>The T, with columns of unit length, for which the factors are Tᵀ times those of varimax.</summary>
    internal RealMatrix Axes { get; }

    internal static ObliqueFactors Of(FactorParameters p, ObliqueRotation rotation)
    {
        var varimax = FactorRotation.Varimax(p);
        var standardised =
            RealMatrix.FromDiagonal([.. p.Variances().Select(variance => 1 / Math.Sqrt(variance))]) * varimax;
        var axes = rotation == ObliqueRotation.Promax ? Promax(standardised) : Quartimin(standardised);

        var pattern = Pattern(standardised, axes);
        var structure = standardised * axes;
        int[] order =
        [
            .. Enumerable.Range(0, axes.RowCount).OrderByDescending(a => pattern.Column(a).Dot(structure.Column(a))),
        ];
        double[] signs = [.. order.Select(a => Math.CopySign(1, pattern.Column(a).Sum()))];
        return new(varimax, RealMatrix.Generate(order.Length, order.Length, (i, a) => signs[a] * axes[i, order[a]]));
    }

    private static RealMatrix Pattern(RealMatrix loadings, RealMatrix axes) => loadings * axes.Inverse().Transpose();

    private static RealMatrix Normalised(RealMatrix axes) =>
        axes
        * RealMatrix.FromDiagonal([.. (axes.Transpose() * axes).Diagonal().Select(square => 1 / Math.Sqrt(square))]);

    /// <summary>The pattern nearest to the loadings' fourth powers, with their signs.</summary>
    private static RealMatrix Promax(RealMatrix a)
    {
        var target = RealMatrix.Generate(a.RowCount, a.ColumnCount, (j, f) => a[j, f] * Math.Pow(Math.Abs(a[j, f]), 3));
        return Normalised((a.Transpose() * a).Solve(a.Transpose() * target).Inverse().Transpose());
    }

    /// <summary>
    /// Minimises the products of each row's squared loadings by gradient projection (Jennrich 2002). The steps' lengths
    /// are those of Barzilai and Borwein (1988), halved until they descend.
    /// </summary>
    private static RealMatrix Quartimin(RealMatrix a)
    {
        var axes = RealMatrix.Identity(a.ColumnCount);
        var (value, slope) = Criterion(a, axes);
        var length = 1.0;
        for (var step = 0; step < MostSteps && Math.Sqrt(slope.Dot(slope)) > NegligibleSlope; step++)
        {
            var next = Normalised(axes - length * slope);
            var there = Criterion(a, next);
            if (there.Value > value + NegligibleSlope * value)
            {
                length /= 2;
                continue;
            }

            var (move, bend) = (next - axes, there.Slope - slope);
            length = move.Dot(bend) > 0 ? move.Dot(bend) / bend.Dot(bend) : 2 * length;
            (axes, (value, slope)) = (next, there);
        }
        return axes;
    }

    /// <summary>The criterion, and its slope among the axes of unit length.</summary>
    private static (double Value, RealMatrix Slope) Criterion(RealMatrix a, RealMatrix axes)
    {
        var inverse = axes.Inverse().Transpose();
        var pattern = a * inverse;
        var lengths = RealVector.Generate(a.RowCount, j => pattern.Row(j).Dot(pattern.Row(j)));
        var inPattern = RealMatrix.Generate(a.RowCount, a.ColumnCount, (j, f) =>
            pattern[j, f] * (lengths[j] - pattern[j, f] * pattern[j, f])
        );
        var inAxes = -(inverse * (inPattern.Transpose() * pattern));
        return (
            inPattern.Dot(pattern) / 4,
            inAxes - axes * RealMatrix.FromDiagonal((axes.Transpose() * inAxes).Diagonal())
        );
    }
}
