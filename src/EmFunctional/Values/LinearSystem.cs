namespace EmFunctional;

/// <summary>MathNet's LU solve, which by itself returns NaN or noise for a singular matrix, with a test that does not depend on units.</summary>
internal static class LinearSystem
{
    private const double WorstCondition = 1e14;

    public static RealMatrix Solve(RealMatrix matrix, RealMatrix right)
    {
        var d = matrix.RowCount;
        if (matrix.ColumnCount != d || right.RowCount != d || d == 0)
            throw new ArgumentException(
                $"A {d} × {matrix.ColumnCount} matrix cannot be solved for {right.RowCount} rows.",
                nameof(right)
            );
        var scaled = matrix.ToMathNet();
        if (!scaled.ForAll(double.IsFinite))
            throw new EmException(new EmError.NonFinite($"The matrix to solve, {matrix}, is not finite."));

        // Ruiz's scaling: each round halves the logarithm of every row's and column's largest entry.
        var (down, across) = (Enumerable.Repeat(1.0, d).ToArray(), Enumerable.Repeat(1.0, d).ToArray());
        for (var round = 0; round < 12; round++)
        {
            var (rows, columns) = (
                scaled.RowNorms(double.PositiveInfinity).Select(Shrink).ToArray(),
                scaled.ColumnNorms(double.PositiveInfinity).Select(Shrink).ToArray()
            );
            if (rows.Concat(columns).All(factor => factor == 1))
                break;
            scaled.MapIndexedInplace((i, j, value) => value * rows[i] * columns[j]);
            for (var i = 0; i < d; i++)
                (down[i], across[i]) = (down[i] * rows[i], across[i] * columns[i]);
        }

        var lu = scaled.LU();
        return
            lu.Inverse() is var inverse
            && inverse.ForAll(double.IsFinite)
            && scaled.L1Norm() * inverse.L1Norm() < WorstCondition
            ? lu.Solve(right.ToMathNet().MapIndexed((i, _, value) => value * down[i]))
                .MapIndexed((i, _, value) => value * across[i])
            : throw new EmException(
                new EmError.Degenerate(
                    $"The {d} × {d} matrix to solve is singular: columns are collinear, or too few rows count."
                )
            );
    }

    /// <summary>A power of two, so that scaling rounds nothing.</summary>
    private static double Shrink(double largest) => largest > 0 ? Math.ScaleB(1, -Math.ILogB(largest) / 2) : 1;
}
