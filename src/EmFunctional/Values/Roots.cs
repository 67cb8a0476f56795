namespace EmFunctional;

/// <summary>Roots of a covariance that may be singular: matrices F with F Fᵀ = Σ.</summary>
internal static class Roots
{
    /// <summary>
    /// The root that Cholesky's method would give if it took the rows in some order, found from any other root by
    /// rotating pairs of its columns. Column i is what row i adds to the rows before it, and is zero if that is
    /// nothing.
    /// </summary>
    public static RealMatrix Triangular(RealMatrix root, IEnumerable<int> order)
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

    /// <summary>
    /// Cholesky's factor, with a zero column for each row that keeps less than a share of its variance.
    /// </summary>
    public static RealMatrix Lower(RealMatrix matrix, double leastShare)
    {
        var d = matrix.RowCount;
        var columns = new RealVector?[d];
        var left = matrix;
        for (var j = 0; j < d; j++)
        {
            if (!(left[j, j] > leastShare * matrix[j, j]))
                continue;

            var column = RealVector.Generate(d, i => i < j ? 0 : left[i, j] / Math.Sqrt(left[j, j]));
            columns[j] = column;
            left -= RealMatrix.Outer(column, column);
        }
        return RealMatrix.Generate(d, d, (i, j) => columns[j]?[i] ?? 0);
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
