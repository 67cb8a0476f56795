using System.Runtime.CompilerServices;

namespace EmFunctional.Toolkit;

/// <summary>Roots of a covariance that may be singular: matrices F with F Fᵀ = Σ.</summary>
public static class Roots
{
    /// <summary>
    /// The root that Cholesky's method would give if it took the rows in some order, found from any other root by
    /// rotating pairs of its columns. Column i is what row i adds to the rows before it, and is zero if that is
    /// nothing.
    /// </summary>
    internal static RealMatrix Triangular(RealMatrix root, IEnumerable<int> order)
    {
        var d = root.RowCount;
        List<RealVector> unused = [.. Enumerable.Range(0, root.ColumnCount).Select(root.Column)];
        var columns = new RealVector?[d];
        foreach (var row in order)
        {
            if (unused.Find(column => column[row] != 0) is not { } own)
                continue;

            unused.Remove(own);
            own *= Math.Sign(own[row]);
            for (var other = 0; other < unused.Count; other++)
                (own, unused[other]) = Rotate(own, unused[other], row);
            columns[row] = own;
        }
        return RealMatrix.Generate(d, d, (i, j) => columns[j]?[i] ?? 0);
    }

    /// <summary>Cholesky's lower triangular factor, from the lower triangle of a symmetric matrix.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="pivot">
    /// What is left of a row's variance given the earlier rows, and its whole variance → the value to take for what is
    /// left. Zero gives a column of zeros.
    /// </param>
    public static RealMatrix Lower(RealMatrix matrix, Func<double, double, double> pivot) =>
        new(matrix.RowCount, matrix.RowCount, new RealVector(Lower(matrix.AsSpan(), matrix.RowCount, pivot)));

    /// <summary>The same for the entries of a d × d matrix, row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Lower(ReadOnlySpan<double> entries, int d, Func<double, double, double> pivot)
    {
        var lower = new double[d * d];
        for (var i = 0; i < d; i++)
        {
            var row = lower.AsSpan(i * d, i + 1);
            for (var j = 0; j < i; j++)
            {
                var earlier = lower.AsSpan(j * d, j + 1);
                if (earlier[j] > 0)
                    row[j] = (entries[i * d + j] - FixedOrderSum.Dot(row[..j], earlier[..j])) / earlier[j];
            }

            var whole = entries[i * d + i];
            row[i] = Math.Sqrt(Math.Max(pivot(whole - FixedOrderSum.Dot(row[..i], row[..i]), whole), 0));
        }
        return lower;
    }

    /// <summary>The inverse of such a factor. A column of zeros gives a row of zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static RealMatrix InverseOfLower(RealMatrix lower)
    {
        var d = lower.RowCount;
        var l = lower.AsSpan();
        var inverse = new double[d * d];
        for (var i = 0; i < d; i++)
        {
            if (l[i * d + i] == 0)
                continue;

            var row = inverse.AsSpan(i * d, i + 1);
            row[i] = 1;
            for (var k = 0; k < i; k++)
            {
                if (l[i * d + k] != 0)
                    VectorLoops.AddMultiple(row, -l[i * d + k], inverse.AsSpan(k * d, k + 1));
            }
            foreach (ref var entry in row)
                entry /= l[i * d + i];
        }
        return new(d, d, new RealVector(inverse));
    }

    /// <summary>Givens' rotation, after which the second column is zero in a row.</summary>
    private static (RealVector First, RealVector Second) Rotate(RealVector first, RealVector second, int row)
    {
        var length = double.Hypot(first[row], second[row]);
        var cosine = first[row] / length;
        var sine = second[row] / length;
        return (
            cosine * first + sine * second,
            RealVector.Generate(first.Count, i => i == row ? 0 : cosine * second[i] - sine * first[i])
        );
    }
}
