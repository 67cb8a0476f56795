using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>An immutable matrix with structural equality. It converts from <c>double[,]</c> and from MathNet.</summary>
public sealed record RealMatrix
{
    /// <summary>Null for a matrix that was made from its diagonal, until something needs all of it.</summary>
    private RealVector? entries;

    internal RealMatrix(int rows, int columns, RealVector entries)
    {
        RowCount = rows;
        ColumnCount = columns;
        this.entries = entries;
    }

    private RealMatrix(RealVector diagonal)
    {
        RowCount = diagonal.Count;
        ColumnCount = diagonal.Count;
        StoredDiagonal = diagonal;
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount { get; }

    /// <summary>The diagonal, if the matrix was made from that alone.</summary>
    internal RealVector? StoredDiagonal { get; }

    private RealVector Entries => entries ??= Generate(RowCount, ColumnCount, OfDiagonal).entries!;

    /// <summary>The entry at a zero-based row and column.</summary>
    public double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)ColumnCount, nameof(column));
            return entries is null ? OfDiagonal(row, column) : entries[row * ColumnCount + column];
        }
    }

    /// <summary>A block of neighbouring rows and columns: <c>m[..2, 2..]</c>.</summary>
    public RealMatrix this[Range rows, Range columns]
    {
        get
        {
            var down = rows.GetOffsetAndLength(RowCount);
            var across = columns.GetOffsetAndLength(ColumnCount);
            return Generate(down.Length, across.Length, (i, j) => this[down.Offset + i, across.Offset + j]);
        }
    }

    /// <summary>Copies values that are listed row after row.</summary>
    public static RealMatrix Of(int rows, int columns, ReadOnlySpan<double> values)
    {
        if (rows >= 0 && columns >= 0 && values.Length == (long)rows * columns)
            return new(rows, columns, RealVector.Of(values));
        throw new ArgumentException($"A {rows} × {columns} matrix cannot hold {values.Length} values.", nameof(values));
    }

    /// <summary>Computes each entry from its zero-based row and column.</summary>
    public static RealMatrix Generate(int rows, int columns, Func<int, int, double> entry)
    {
        var values = new double[rows * columns];
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                values[i * columns + j] = entry(i, j);
        }
        return new(rows, columns, new RealVector(values));
    }

    /// <summary>
    /// The square matrix with this diagonal. Only that is stored, in its sums and multiples too, until something needs
    /// the zeros.
    /// </summary>
    public static RealMatrix FromDiagonal(RealVector diagonal) => new(diagonal);

    /// <summary>The identity matrix.</summary>
    public static RealMatrix Identity(int dimension) => Generate(dimension, dimension, (i, j) => i == j ? 1 : 0);

    /// <summary>The outer product a bᵀ.</summary>
    public static RealMatrix Outer(RealVector a, RealVector b) => Generate(a.Count, b.Count, (i, j) => a[i] * b[j]);

    /// <summary>Copies the array.</summary>
    public static implicit operator RealMatrix(double[,] values) =>
        Generate(values.GetLength(0), values.GetLength(1), (i, j) => values[i, j]);

    /// <summary>Copies the MathNet matrix.</summary>
    public static implicit operator RealMatrix(Matrix<double> values) =>
        new RealMatrix(
            values.ColumnCount,
            values.RowCount,
            new(values.AsColumnMajorArray() ?? values.ToColumnMajorArray())
        ).Transpose();

    /// <summary>The entrywise sum.</summary>
    public static RealMatrix operator +(RealMatrix a, RealMatrix b) => Entrywise(a, b, (x, y) => x + y);

    /// <summary>The entrywise difference.</summary>
    public static RealMatrix operator -(RealMatrix a, RealMatrix b) => Entrywise(a, b, (x, y) => x - y);

    /// <summary>Scales every entry.</summary>
    public static RealMatrix operator *(double factor, RealMatrix a) =>
        a.StoredDiagonal is { } diagonal ? new(factor * diagonal) : new(a.RowCount, a.ColumnCount, factor * a.Entries);

    /// <summary>Scales every entry.</summary>
    public static RealMatrix operator *(RealMatrix a, double factor) => factor * a;

    /// <summary>Negates every entry.</summary>
    public static RealMatrix operator -(RealMatrix a) => -1 * a;

    /// <summary>Divides every entry.</summary>
    public static RealMatrix operator /(RealMatrix a, double divisor) =>
        a.StoredDiagonal is { } diagonal
            ? new(diagonal / divisor)
            : new(a.RowCount, a.ColumnCount, a.Entries / divisor);

    /// <summary>The matrix product.</summary>
    public static RealMatrix operator *(RealMatrix a, RealMatrix b)
    {
        if (a.ColumnCount != b.RowCount)
            throw Mismatch(a, b);

        var product = new double[a.RowCount * b.ColumnCount];
        MatrixProduct.Add(product, a.AsSpan(), b.AsSpan(), a.ColumnCount);
        return new(a.RowCount, b.ColumnCount, new RealVector(product));
    }

    /// <summary>The product with a column vector.</summary>
    public static RealVector operator *(RealMatrix a, RealVector x) =>
        a.StoredDiagonal is { } diagonal && diagonal.Count == x.Count
            ? RealVector.Generate(x.Count, i => diagonal[i] * x[i])
            : RealVector.Generate(a.RowCount, i => x.Dot(a.AsSpan().Slice(i * a.ColumnCount, a.ColumnCount)));

    /// <summary>The row at a zero-based index.</summary>
    public RealVector Row(int row) => RealVector.Of(AsSpan().Slice(row * ColumnCount, ColumnCount));

    /// <summary>The column at a zero-based index.</summary>
    public RealVector Column(int column) => RealVector.Generate(RowCount, i => this[i, column]);

    /// <summary>The entries whose row and column are the same.</summary>
    public RealVector Diagonal() =>
        StoredDiagonal ?? RealVector.Generate(Math.Min(RowCount, ColumnCount), i => this[i, i]);

    /// <summary>The x for which this times x is <paramref name="right"/>.</summary>
    /// <exception cref="EmException">
    /// The matrix is singular. Inside a step, that ends the run as <see cref="Status.Degenerate"/>.
    /// </exception>
    public RealVector Solve(RealVector right) => Solve(new RealMatrix(right.Count, 1, right)).Entries;

    /// <inheritdoc cref="Solve(RealVector)"/>
    public RealMatrix Solve(RealMatrix right) => LinearSystem.Solve(this, right);

    /// <summary>The inverse.</summary>
    /// <inheritdoc cref="Solve(RealVector)" path="/exception"/>
    public RealMatrix Inverse() => Solve(Identity(RowCount));

    /// <summary>
    /// A = V diag(λ) Vᵀ for a symmetric A: the eigenvalues from least to greatest, and an eigenvector in each column.
    /// </summary>
    /// <exception cref="EmException">An entry is not finite. Inside a step, that ends the run.</exception>
    public (RealVector Values, RealMatrix Vectors) SymmetricEigen() => ToMathNet().SymmetricEigen();

    /// <summary>The transpose.</summary>
    public RealMatrix Transpose() => new(ColumnCount, RowCount, new RealVector(ColumnAfterColumn()));

    /// <summary>Σ aᵢⱼ bᵢⱼ, which is the trace of the product when either matrix is symmetric.</summary>
    public double Dot(RealMatrix other) => Entries.Dot(SameShape(this, other).Entries);

    /// <summary>The entries row after row, without a copy.</summary>
    public ReadOnlySpan<double> AsSpan() => Entries.AsSpan();

    /// <summary>A copy as an array.</summary>
    public double[,] ToArray() => ToMathNet().ToArray();

    /// <summary>A copy as a MathNet matrix.</summary>
    public Matrix<double> ToMathNet() => Matrix<double>.Build.Dense(RowCount, ColumnCount, ColumnAfterColumn());

    /// <inheritdoc/>
    public override string ToString() =>
        Text.List(Enumerable.Range(0, RowCount).Select(i => Row(i).ToString()), RowCount);

    /// <inheritdoc/>
    public bool Equals(RealMatrix? other)
    {
        if (other is null || RowCount != other.RowCount || ColumnCount != other.ColumnCount)
            return false;
        if (StoredDiagonal is not null && other.StoredDiagonal is not null)
            return StoredDiagonal == other.StoredDiagonal;
        return Entries == other.Entries;
    }

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(RowCount, ColumnCount, Entries);

    /// <summary>The same matrix, with every entry stored.</summary>
    internal RealMatrix InFull() => StoredDiagonal is null ? this : new(RowCount, ColumnCount, Entries);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] ColumnAfterColumn()
    {
        // So many rows are read side by side, so that what is written fills whole cache lines.
        const int Band = 16;

        var from = AsSpan();
        var to = new double[from.Length];
        for (var top = 0; top < RowCount; top += Band)
        for (var j = 0; j < ColumnCount; j++)
        {
            for (var i = top; i < Math.Min(top + Band, RowCount); i++)
                to[j * RowCount + i] = from[i * ColumnCount + j];
        }
        return to;
    }

    private double OfDiagonal(int row, int column)
    {
        var onDiagonal = StoredDiagonal![row];
        return row == column ? onDiagonal : 0;
    }

    private static RealMatrix Entrywise(RealMatrix a, RealMatrix b, Func<RealVector, RealVector, RealVector> combine)
    {
        if (a.StoredDiagonal is { } first && SameShape(a, b).StoredDiagonal is { } second)
            return new(combine(first, second));
        return new(a.RowCount, a.ColumnCount, combine(a.Entries, SameShape(a, b).Entries));
    }

    /// <summary>The second matrix, if it has the shape of the first.</summary>
    private static RealMatrix SameShape(RealMatrix a, RealMatrix b) =>
        a.RowCount == b.RowCount && a.ColumnCount == b.ColumnCount ? b : throw Mismatch(a, b);

    private static ArgumentException Mismatch(RealMatrix a, RealMatrix b) =>
        new($"The matrices are {a.RowCount} × {a.ColumnCount} and {b.RowCount} × {b.ColumnCount}.");
}
