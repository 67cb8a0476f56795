using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EmFunctional;

/// <summary>Unit vectors V for which VᵀHV is diagonal, for a symmetric H.</summary>
/// <param name="Curvatures">That diagonal, from least to greatest.</param>
/// <param name="Directions">V, with a column for each.</param>
internal sealed record ConjugateAxes(Vector Curvatures, Matrix Directions)
{
    /// <summary>Up to this size eigenvectors take a few milliseconds. Beyond, they take thirty times a factorisation.</summary>
    private const int MostForEigenvectors = 100;

    /// <summary>
    /// The eigenvectors, which alone tell flat directions from the rest; or for a large matrix that has none, those of
    /// <see cref="ByCholesky"/>.
    /// </summary>
    /// <param name="matrix">H.</param>
    /// <param name="flat">The curvature up to which a direction may be flat.</param>
    public static ConjugateAxes Of(Matrix matrix, double flat)
    {
        if (matrix.RowCount > MostForEigenvectors && ByCholesky(matrix, flat) is { } definite)
            return definite;

        var (values, vectors) = matrix.SymmetricEigen();
        return new(values, vectors);
    }

    /// <summary>
    /// The rows of L⁻¹, for H = L Lᵀ; or null if one is flat. The longest of them lies near the least eigenvector, as
    /// after a step of inverse iteration.
    /// </summary>
    public static ConjugateAxes? ByCholesky(RealMatrix matrix, double flat)
    {
        var d = matrix.RowCount;
        var inverse = Roots.InverseOfLower(Roots.Lower(matrix, (left, _) => left > flat ? left : 0));
        ReadOnlySpan<double> Row(int a) => inverse.AsSpan().Slice(a * d, d);

        var curvatures = RealVector.Generate(d, a => 1 / FixedOrderSum.Dot(Row(a), Row(a))).ToArray();
        if (!Array.TrueForAll(curvatures, curvature => curvature > flat && double.IsFinite(curvature)))
            return null;

        // Equal curvatures keep their order, and a product gains from the zeros of a triangle.
        int[] order = [.. Enumerable.Range(0, d).OrderBy(a => (float)curvatures[a])];
        var columns = new double[d * d];
        for (var place = 0; place < d; place++)
            VectorLoops.AddMultiple(columns.AsSpan(place * d), Math.Sqrt(curvatures[order[place]]), Row(order[place]));
        return new(Vector.Build.Dense(d, place => curvatures[order[place]]), Matrix.Build.Dense(d, d, columns));
    }
}
