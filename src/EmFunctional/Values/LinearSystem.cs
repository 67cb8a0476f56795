using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// MathNet's LU solve, which by itself returns NaN or noise for a singular matrix, with a test that does not depend on
/// units.
/// </summary>
internal static class LinearSystem
{
    /// <summary>At a larger condition number, hardly a digit of the solution is right.</summary>
    private const double WorstCondition = 1e14;

    /// <summary>Each round halves the exponents, of which a double has about 2¹¹.</summary>
    private const int MostScalingRounds = 12;

    public static RealMatrix Solve(RealMatrix matrix, RealMatrix right)
    {
        var d = matrix.RowCount;
        if (matrix.ColumnCount != d || right.RowCount != d || d == 0)
        {
            var message = $"A {d} × {matrix.ColumnCount} matrix cannot be solved for {right.RowCount} rows.";
            throw new ArgumentException(message, nameof(right));
        }

        var scaled = matrix.ToMathNet();
        if (!scaled.ForAll(double.IsFinite))
            throw new EmException(new EmError.NonFinite($"The matrix to solve, {matrix}, is not finite."));

        var (rowFactors, columnFactors) = Equilibrate(scaled);
        var inverse = scaled.InverseByLu();
        var isRegular = inverse.ForAll(double.IsFinite) && L1Norm(scaled) * L1Norm(inverse) < WorstCondition;
        if (!isRegular)
        {
            var message = $"The {d} × {d} matrix to solve is singular: columns are collinear, or too few rows count.";
            throw new EmException(new EmError.Degenerate(message));
        }

        var scaledRight = right.ToMathNet().MapIndexed((i, _, value) => value * rowFactors[i]);
        return scaled.SolveByLu(scaledRight).MapIndexed((i, _, value) => value * columnFactors[i]);
    }

    /// <summary>MathNet's own would go through the provider that the process has chosen.</summary>
    private static double L1Norm(Matrix<double> matrix) => matrix.ColumnAbsoluteSums().Maximum();

    /// <summary>Ruiz's scaling, in place: it brings the largest entry of every row and column near one.</summary>
    private static (double[] RowFactors, double[] ColumnFactors) Equilibrate(Matrix<double> matrix)
    {
        var rowFactors = Enumerable.Repeat(1.0, matrix.RowCount).ToArray();
        var columnFactors = Enumerable.Repeat(1.0, matrix.RowCount).ToArray();
        for (var round = 0; round < MostScalingRounds; round++)
        {
            var rows = matrix.RowNorms(double.PositiveInfinity).Select(InverseRoot).ToArray();
            var columns = matrix.ColumnNorms(double.PositiveInfinity).Select(InverseRoot).ToArray();
            if (rows.Concat(columns).All(factor => factor == 1))
                break;

            matrix.MapIndexedInplace((i, j, value) => value * rows[i] * columns[j]);
            for (var i = 0; i < matrix.RowCount; i++)
            {
                rowFactors[i] *= rows[i];
                columnFactors[i] *= columns[i];
            }
        }
        return (rowFactors, columnFactors);
    }

    /// <summary>The power of two near 1/√largest, so that scaling rounds nothing.</summary>
    private static double InverseRoot(double largest) => largest > 0 ? Math.ScaleB(1, -Math.ILogB(largest) / 2) : 1;
}
