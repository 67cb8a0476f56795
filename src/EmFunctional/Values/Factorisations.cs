using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EmFunctional;

/// <summary>
/// MathNet's factorisations, made safe. They run on its managed provider, whichever one the process has chosen, and a
/// failure is an <see cref="EmException"/>. The iterative ones work on a copy whose largest entry is near one, because
/// they square the entries.
/// </summary>
internal static class Factorisations
{
    /// <summary>Beside an entry near one, a smaller one changes no digit, and its square is near underflow.</summary>
    private const double NegligibleEntry = 1e-100;

    private static ManagedLinearAlgebraProvider Managed => ManagedLinearAlgebraProvider.Instance;

    /// <summary>A = V diag(λ) Vᵀ for a symmetric A, with the eigenvalues from least to greatest.</summary>
    public static (Vector Values, Matrix Vectors) SymmetricEigen(this Matrix matrix)
    {
        var (values, vectors) = Eigen(matrix, isSymmetric: true);
        return (Vector.Build.Dense(values.Length, i => values[i].Real), vectors);
    }

    /// <summary>The largest modulus among the eigenvalues of any square matrix.</summary>
    public static double SpectralRadius(this Matrix matrix) =>
        Eigen(matrix, matrix.IsSymmetric()).Values.Max(value => value.Magnitude);

    /// <summary>A = U diag(S) Vᵀ, with the singular values from greatest to least.</summary>
    public static (Matrix U, Vector S, Matrix VT) SingularValueDecomposition(this Matrix matrix)
    {
        var rows = matrix.RowCount;
        var columns = matrix.ColumnCount;
        var (entries, unit) = Normalised(matrix);
        var s = new double[Math.Min(rows, columns)];
        var u = new double[rows * rows];
        var vt = new double[columns * columns];
        Converge(() => Managed.SingularValueDecomposition(computeVectors: true, entries, rows, columns, s, u, vt));

        var values = Vector.Build.Dense(s.Length, i => s[i] * unit);
        return (Matrix.Build.Dense(rows, rows, u), values, Matrix.Build.Dense(columns, columns, vt));
    }

    /// <summary>V S⁺ Uᵀ for a square matrix, where singular values up to the cut-off count as zero.</summary>
    public static Matrix PseudoInverse(this Matrix matrix, double cutOff)
    {
        var (u, s, vt) = matrix.SingularValueDecomposition();
        double Divide(int row, int _, double entry) => s[row] > cutOff ? entry / s[row] : 0;
        return vt.TransposeThisAndMultiply(u.Transpose().MapIndexed(Divide));
    }

    /// <summary>A⁻¹B by LU with pivoting. The result is not finite, or is noise, where A is singular.</summary>
    public static Matrix SolveByLu(this Matrix matrix, Matrix right)
    {
        var solution = right.ToColumnMajorArray();
        Managed.LUSolve(right.ColumnCount, matrix.ToColumnMajorArray(), matrix.RowCount, solution);
        return Matrix.Build.Dense(right.RowCount, right.ColumnCount, solution);
    }

    /// <inheritdoc cref="SolveByLu(Matrix, Matrix)"/>
    public static Vector SolveByLu(this Matrix matrix, Vector right) =>
        matrix.SolveByLu(right.ToColumnMatrix()).Column(0);

    /// <inheritdoc cref="SolveByLu(Matrix, Matrix)"/>
    public static Matrix InverseByLu(this Matrix matrix) =>
        matrix.SolveByLu(Matrix.Build.DenseIdentity(matrix.RowCount));

    /// <summary>A B, by <see cref="MatrixProduct"/>. Column after column, that is Bᵀ Aᵀ row after row.</summary>
    public static Matrix Times(this Matrix a, Matrix b)
    {
        static double[] Entries(Matrix matrix) => matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray();

        var product = new double[a.RowCount * b.ColumnCount];
        MatrixProduct.Add(product, Entries(b), Entries(a), a.ColumnCount);
        return Matrix.Build.Dense(a.RowCount, b.ColumnCount, product);
    }

    private static (Complex[] Values, Matrix Vectors) Eigen(Matrix matrix, bool isSymmetric)
    {
        var order = matrix.RowCount;
        var (entries, unit) = Normalised(matrix);
        var values = new Complex[order];
        var vectors = Matrix.Build.DenseIdentity(order).ToColumnMajorArray();
        var blockDiagonal = new double[order * order];
        Converge(() => Managed.EigenDecomp(isSymmetric, order, entries, vectors, values, blockDiagonal));

        return (Array.ConvertAll(values, value => value * unit), Matrix.Build.Dense(order, order, vectors));
    }

    /// <summary>
    /// The entries column after column, in a unit that is a power of two, so that nothing is rounded.
    /// </summary>
    private static (double[] Entries, double Unit) Normalised(Matrix matrix)
    {
        var entries = matrix.ToColumnMajorArray();
        if (!entries.All(double.IsFinite))
        {
            var message = "A matrix to decompose is not finite: some values are too near zero or infinity.";
            throw new EmException(new EmError.NonFinite(message));
        }

        var largest = entries.Max(Math.Abs);
        var unit = largest > 0 ? Math.ScaleB(1, Math.ILogB(largest)) : 1;
        double InUnits(double entry) => Math.Abs(entry / unit) < NegligibleEntry ? 0 : entry / unit;
        return (Array.ConvertAll(entries, InUnits), unit);
    }

    private static void Converge(Action factorise)
    {
        try
        {
            factorise();
        }
        catch (NonConvergenceException)
        {
            throw new EmException(new EmError.Degenerate("A matrix is too ill-conditioned to be factorised."));
        }
    }
}
