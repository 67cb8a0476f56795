namespace EmFunctional.Models;

/// <summary>Covariances that may be singular.</summary>
internal static class Semidefinite
{
    /// <summary>A smaller share of a variance, left over by the rows before it, is rounding.</summary>
    private const double NegligibleShare = 1e-14;

    /// <summary>
    /// Sums over many rows have more rounding. A column with less of its own adds nothing to the others.
    /// </summary>
    private const double DependentShare = 1e-10;

    /// <summary>An entry may miss that of a true covariance by this much as a correlation.</summary>
    private const double LargestError = 1e-6;

    /// <summary>Just above the least share that <see cref="Covariance"/> accepts.</summary>
    private const double DefiniteShare = 2e-12;

    /// <summary>Whether a square matrix is a covariance, up to rounding.</summary>
    public static bool Holds(RealMatrix matrix)
    {
        var root = Root(matrix);
        var rebuilt = root * root.Transpose();
        bool IsRebuilt(int i, int j) =>
            Math.Abs(rebuilt[i, j] - matrix[i, j]) <= LargestError * Math.Sqrt(matrix[i, i]) * Math.Sqrt(matrix[j, j]);

        var indices = Enumerable.Range(0, matrix.RowCount);
        return indices.All(i => indices.All(j => IsRebuilt(i, j)));
    }

    /// <summary>
    /// A lower triangular L with L Lᵀ equal to the matrix. A row that adds nothing has a zero column.
    /// </summary>
    public static RealMatrix Root(RealMatrix matrix, double negligibleShare = NegligibleShare) =>
        Roots.Lower(matrix, (left, whole) => left > negligibleShare * whole ? left : 0);

    /// <summary>From the cross-products of some columns, the indices of those that no earlier ones make up.</summary>
    public static int[] Independent(RealMatrix products)
    {
        var root = Root(products, DependentShare);
        return [.. Enumerable.Range(0, root.RowCount).Where(j => root[j, j] > 0)];
    }

    /// <summary>The matrix, raised in its twelfth digit where it is too near singular to be a coordinate.</summary>
    public static RealMatrix Definite(RealMatrix matrix)
    {
        var root = Roots.Lower(matrix, (left, whole) => Math.Max(left, DefiniteShare * whole));
        return root * root.Transpose();
    }

    /// <summary>Whether a change alters no variance by more than a share of it.</summary>
    public static bool IsNegligible(RealMatrix change, RealMatrix beside, double share) =>
        Enumerable.Range(0, change.RowCount).All(i => Math.Abs(change[i, i]) <= share * beside[i, i]);

    /// <summary>The mean of a matrix and its transpose.</summary>
    public static RealMatrix Symmetric(RealMatrix matrix) => (matrix + matrix.Transpose()) / 2;
}
