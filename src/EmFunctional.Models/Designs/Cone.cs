using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>Solves homogeneous linear inequalities, whose entries should be of about unit size.</summary>
internal static class Cone
{
    /// <summary>A product under this share of its factors' lengths is zero.</summary>
    public const double Negligible = 1e-8;

    /// <summary>An eigenvalue of a cross-product under this share of the largest is rounding error.</summary>
    private const double NullEigenvalue = 1e-13;

    /// <summary>A generous bound on the rounding error of a sum of unit vectors, for each one in it.</summary>
    private const double SumError = 1e-13;

    /// <summary>The search takes about one round for each dimension, and is given this many.</summary>
    private const int RoundsPerDimension = 30;

    /// <summary>An orthonormal basis of the v with a · v = 0 for every row a, from the cross-product Σ a aᵀ.</summary>
    public static Vector<double>[] NullSpace(Matrix<double> crossProduct)
    {
        var (values, vectors) = ((RealMatrix)crossProduct).SymmetricEigen();
        return [.. vectors.ToMathNet().EnumerateColumns().Where((_, c) => values[c] <= NullEigenvalue * values[^1])];
    }

    /// <summary>A unit v with a · v ≥ 0 for every row a, and above zero for some; or null if there is none.</summary>
    /// <remarks>
    /// There is none just when the rows sum to zero under some positive weights. So this finds the shortest
    /// v = Σ (1 + μ) a over μ ≥ 0, by the active-set method for non-negative least squares, which MathNet lacks. At
    /// that minimum no row has a · v &lt; 0, so v is either zero or the answer. </remarks>
    public static Vector<double>? Direction(IEnumerable<Vector<double>> inequalities)
    {
        Vector<double>[] rows = [.. inequalities.Where(a => a.L2Norm() > Negligible).Select(a => a.Normalize(2))];
        if (rows.Length == 0)
            return null;

        var sum = rows.Aggregate((a, b) => a + b);
        var active = new List<Weighted<Vector<double>>>();
        for (var round = 0; round < RoundsPerDimension * sum.Count; round++)
        {
            var v = active.Aggregate(sum, (total, row) => total + row.Weight * row.Value);
            var noise = SumError * (rows.Length + active.Sum(row => row.Weight));
            if (v.L2Norm() <= noise)
                return null;

            var worst = rows.MinBy(v.DotProduct)!;
            if (worst * v >= -Negligible * v.L2Norm())
                return v.Normalize(2);
            if (active.Count == sum.Count || active.Any(row => ReferenceEquals(row.Value, worst)))
                return null;

            active = Reweighted([.. active, Weighted.Of(worst, 0)], sum);
        }
        return null;
    }

    /// <summary>
    /// Moves the weights μ towards least squares. A row whose weight reaches zero on the way is dropped, and the rest
    /// go on.
    /// </summary>
    private static List<Weighted<Vector<double>>> Reweighted(List<Weighted<Vector<double>>> active, Vector<double> sum)
    {
        if (active.Count == 0)
            return active;

        var best = Matrix<double>.Build.DenseOfColumnVectors(active.Select(row => row.Value)).QR().Solve(-sum);
        var negative = Enumerable.Range(0, active.Count).Where(i => best[i] < 0).ToArray();
        if (negative.Length == 0)
            return [.. active.Select((row, i) => Weighted.Of(row.Value, best[i]))];

        double StepToZero(int i) => active[i].Weight / (active[i].Weight - best[i]);
        var dropped = negative.MinBy(StepToZero);
        var step = StepToZero(dropped);

        var moved = active.Select((row, i) => Weighted.Of(row.Value, row.Weight + step * (best[i] - row.Weight)));
        return Reweighted([.. moved.Where((_, i) => i != dropped)], sum);
    }
}
