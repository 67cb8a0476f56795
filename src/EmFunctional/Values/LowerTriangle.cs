namespace EmFunctional.Toolkit;

/// <summary>A symmetric matrix as a flat list: its lower triangle with the diagonal, row after row.</summary>
public static class LowerTriangle
{
    /// <summary>Where an entry, or its mirror image, stands in the list.</summary>
    public static int Index(int row, int column) => row >= column ? row * (row + 1) / 2 + column : Index(column, row);

    /// <summary>The row of the entry at a place in the list.</summary>
    internal static int RowOf(int index) => (int)((Math.Sqrt(8.0 * index + 1) - 1) / 2);

    /// <summary>The row and column of each entry of the list.</summary>
    public static IEnumerable<(int Row, int Column)> Entries(int dimension)
    {
        for (var row = 0; row < dimension; row++)
        {
            for (var column = 0; column <= row; column++)
                yield return (row, column);
        }
    }

    /// <summary>The list of a symmetric matrix.</summary>
    public static RealVector Pack(RealMatrix matrix)
    {
        var d = matrix.RowCount;
        var packed = new double[d * (d + 1) / 2];
        for (var row = 0; row < d; row++)
            matrix.AsSpan().Slice(row * d, row + 1).CopyTo(packed.AsSpan(Index(row, 0)));
        return new(packed);
    }

    /// <summary>The symmetric matrix of a list.</summary>
    public static RealMatrix Unpack(RealVector packed, int dimension)
    {
        var entries = new double[dimension * dimension];
        for (var row = 0; row < dimension; row++)
            packed.AsSpan().Slice(Index(row, 0), row + 1).CopyTo(entries.AsSpan(row * dimension));
        return Mirrored(entries, dimension);
    }

    /// <summary>The list of x xᵀ.</summary>
    public static RealVector OfOuterProduct(RealVector x)
    {
        var packed = new double[Index(x.Count, 0)];
        for (var row = 0; row < x.Count; row++)
            VectorLoops.AddMultiple(packed.AsSpan(Index(row, 0)), x[row], x.AsSpan()[..(row + 1)]);
        return new(packed);
    }

    /// <summary>The symmetric matrix with the same lower triangle.</summary>
    public static RealMatrix Mirror(RealMatrix matrix) => Mirrored(matrix.AsSpan().ToArray(), matrix.RowCount);

    private static RealMatrix Mirrored(double[] entries, int d)
    {
        for (var row = 1; row < d; row++)
        {
            for (var column = 0; column < row; column++)
                entries[column * d + row] = entries[row * d + column];
        }
        return new(d, d, new RealVector(entries));
    }
}
