namespace EmFunctional.Benchmarks;

/// <summary>Symmetric matrices and their Cholesky factors, each kept as its lower triangle, row after row.</summary>
internal static class Triangle
{
    public static int Size(int dimension) => dimension * (dimension + 1) / 2;

    public static int Index(int row, int column) => Size(row) + column;

    public static double[] Generate(int dimension, Func<int, int, double> entry)
    {
        var triangle = new double[Size(dimension)];
        for (var i = 0; i < dimension; i++)
        {
            for (var j = 0; j <= i; j++)
                triangle[Index(i, j)] = entry(i, j);
        }
        return triangle;
    }

    public static double[] Identity(int dimension) => Generate(dimension, (i, j) => i == j ? 1 : 0);

    /// <summary>L Lᵀ.</summary>
    public static double[] Square(double[] root, int dimension) =>
        Generate(dimension, (i, j) => RowProduct(root, i, j, j + 1));

    /// <summary>The Cholesky factor. MathNet's refuses a singular matrix, which here gets a column of zeros.</summary>
    public static double[] Root(double[] matrix, int dimension)
    {
        var root = new double[matrix.Length];
        for (var i = 0; i < dimension; i++)
        {
            for (var j = 0; j < i; j++)
            {
                var pivot = root[Index(j, j)];
                root[Index(i, j)] = pivot > 0 ? (matrix[Index(i, j)] - RowProduct(root, i, j, j)) / pivot : 0;
            }
            root[Index(i, i)] = Math.Sqrt(Math.Max(0, matrix[Index(i, i)] - RowProduct(root, i, i, i)));
        }
        return root;
    }

    /// <summary>The covariance in raw units, from a factor of that of the standardised columns.</summary>
    public static double[] Restore(double[] root, Column[] columns) =>
        Generate(columns.Length, (i, j) => RowProduct(root, i, j, j + 1) * columns[i].Spread * columns[j].Spread);

    public static double[] Standardise(double[] raw, Column[] columns)
    {
        var standard = Generate(columns.Length, (i, j) => raw[Index(i, j)] / (columns[i].Spread * columns[j].Spread));
        return Root(standard, columns.Length);
    }

    /// <summary>The squares of a factor's diagonal, of which one is zero if the matrix is singular.</summary>
    public static double[] Pivots(double[] root, int dimension) =>
        [.. Enumerable.Range(0, dimension).Select(i => Math.Pow(root[Index(i, i)], 2))];

    /// <summary>rᵀ(L Lᵀ)⁻¹r, by forward substitution, which overwrites r.</summary>
    public static double Distance(ReadOnlySpan<double> root, Span<double> residual)
    {
        var sum = 0.0;
        for (var i = 0; i < residual.Length; i++)
        {
            for (var j = 0; j < i; j++)
                residual[i] -= root[Index(i, j)] * residual[j];
            residual[i] /= root[Index(i, i)];
            sum += residual[i] * residual[i];
        }
        return sum;
    }

    /// <summary>The log-density of N(0, L Lᵀ) at zero.</summary>
    public static double LogPeak(ReadOnlySpan<double> root, int dimension)
    {
        var sum = -dimension * Math.Log(2 * Math.PI) / 2;
        for (var i = 0; i < dimension; i++)
            sum -= Math.Log(Math.Abs(root[Index(i, i)]));
        return sum;
    }

    /// <summary>The log-density of N(0, matrix) at a residual, which is overwritten.</summary>
    public static double LogNormal(double[] matrix, Span<double> residual)
    {
        var root = Root(matrix, residual.Length);
        return LogPeak(root, residual.Length) - Distance(root, residual) / 2;
    }

    private static double RowProduct(double[] root, int first, int second, int length)
    {
        var a = root.AsSpan(Size(first), length);
        var b = root.AsSpan(Size(second), length);
        var sum = 0.0;
        for (var k = 0; k < a.Length; k++)
            sum += a[k] * b[k];
        return sum;
    }
}
