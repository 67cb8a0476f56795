namespace EmFunctional;

/// <summary>
/// A covariance matrix Σ, with its Cholesky factor. It is positive definite unless it was made by
/// <see cref="FromFactor"/> or <see cref="FromSemidefinite"/>, as an estimate on its boundary is.
/// </summary>
public sealed class Covariance : IEquatable<Covariance>
{
    /// <summary>
    /// A column counts as collinear when the earlier ones leave less than this share of its variance.
    /// </summary>
    private const double SmallestPivot = 1e-12;

    /// <summary>Mirror entries may differ by this much as correlations, which is more than rounding gives.</summary>
    private const double LargestAsymmetry = 1e-6;

    /// <summary>A smaller variance is about to underflow.</summary>
    private const double SmallestVariance = 1e-300;

    /// <summary>A column takes part in a collinearity when its standardised slope is above this.</summary>
    private const double SmallestSlope = 1e-4;

    private Covariance(RealMatrix matrix, RealMatrix factor)
    {
        Matrix = matrix;
        Cholesky = factor;
        for (var i = 0; i < Dimension; i++)
        {
            LogDeterminant += 2 * Math.Log(factor[i, i]);
            Rank += factor[i, i] > 0 ? 1 : 0;
        }
    }

    /// <summary>Σ itself.</summary>
    public RealMatrix Matrix { get; }

    /// <summary>The lower triangular L with Σ = L Lᵀ.</summary>
    public RealMatrix Cholesky { get; }

    /// <summary>The lower triangular L⁻¹, which maps a residual to uncorrelated unit variances.</summary>
    /// <exception cref="EmException">Σ is singular. Inside a step, that ends the run as degenerate.</exception>
    public RealMatrix Whitener =>
        field ??=
            Rank == Dimension
                ? InverseOf(Cholesky)
                : throw new EmException(new EmError.Degenerate($"A covariance of rank {Rank} has no inverse."));

    /// <summary>Σ⁻¹.</summary>
    /// <exception cref="EmException">Σ is singular.</exception>
    public RealMatrix Precision => field ??= Gram(Whitener);

    /// <summary>log |Σ|.</summary>
    public double LogDeterminant { get; }

    /// <summary>The number of rows.</summary>
    public int Dimension => Matrix.RowCount;

    /// <summary>The number of directions in which there is any variance.</summary>
    public int Rank { get; }

    /// <summary>Whether no two columns are correlated.</summary>
    public bool IsDiagonal
    {
        get
        {
            for (var row = 1; Matrix.StoredDiagonal is null && row < Dimension; row++)
            for (var column = 0; column < row; column++)
            {
                if (this[row, column] != 0)
                    return false;
            }
            return true;
        }
    }

    /// <summary>The square roots of the diagonal.</summary>
    public RealVector StandardDeviations => field ??= RealVector.Generate(Dimension, i => Math.Sqrt(this[i, i]));

    /// <summary>The lower triangle, which is the covariance's values as a block.</summary>
    internal RealVector Packed => field ??= LowerTriangle.Pack(Matrix);

    /// <summary>The entry at a zero-based row and column.</summary>
    public double this[int row, int column] => Matrix[row, column];

    /// <summary>
    /// Checks and factors a matrix. Fails with <see cref="EmError.Degenerate"/>, naming the columns involved, when one
    /// has no variance or the others explain all but 1e-12 of it. The test does not depend on the units.
    /// </summary>
    /// <param name="matrix">A square matrix, symmetric up to rounding.</param>
    /// <param name="names">The names of its columns, for the message.</param>
    public static Either<EmError, Covariance> FromMatrix(RealMatrix matrix, IReadOnlyList<string>? names = null)
    {
        var d = matrix.RowCount;
        if (d == 0 || matrix.ColumnCount != d)
            return new EmError.InvalidParameters($"A covariance must be square, not {d} × {matrix.ColumnCount}.");

        if (FaultInEntries(matrix, names?.Count == d ? names : null) is { } fault)
            return fault;

        if (matrix.StoredDiagonal is { } variances)
            return new Covariance(matrix, EachOnDiagonal(variances, Math.Sqrt));

        var factored = Factored(matrix);
        if (factored.Rank == d)
            return factored;

        ValueList<string> involved = [.. factored.Collinear().Select(j => Name(j, names?.Count == d ? names : null))];
        var message = $"The covariance is singular: {Text.Words(involved)} are collinear.";
        return new EmError.Degenerate(message) { Columns = involved };
    }

    /// <summary>F Fᵀ, which is singular if F has fewer columns than rows.</summary>
    /// <exception cref="ArgumentException">F has no rows, or an entry that is not finite.</exception>
    public static Covariance FromFactor(RealMatrix factor)
    {
        var matrix = factor * factor.Transpose();
        if (factor.RowCount == 0 || !double.IsFinite(matrix.Diagonal().Sum()))
            throw new ArgumentException("A factor needs some rows, and finite entries.", nameof(factor));
        return new(matrix, Roots.Triangular(factor, Enumerable.Range(0, factor.RowCount)));
    }

    /// <summary>As <see cref="FromMatrix"/>, but a singular matrix is taken with the rank that it has.</summary>
    public static Either<EmError, Covariance> FromSemidefinite(RealMatrix matrix, IReadOnlyList<string>? names = null)
    {
        var definite = FromMatrix(matrix, names);
        if (definite.Failure() is not EmError.Degenerate)
            return definite;

        var factored = Factored(matrix);
        var rebuilt = factored.Cholesky * factored.Cholesky.Transpose();
        bool IsRebuilt((int Row, int Column) at) =>
            Math.Abs(rebuilt[at.Row, at.Column] - matrix[at.Row, at.Column])
            <= LargestAsymmetry * Math.Sqrt(matrix[at.Row, at.Row]) * Math.Sqrt(matrix[at.Column, at.Column]);

        return LowerTriangle.Entries(matrix.RowCount).All(IsRebuilt) ? factored : definite;
    }

    /// <summary>Uncorrelated columns with variances written in code.</summary>
    /// <exception cref="ArgumentException">A variance is not positive and finite.</exception>
    public static Covariance FromDiagonal(RealVector variances) =>
        FromMatrix(RealMatrix.FromDiagonal(variances)).TryGet(out var covariance, out var error)
            ? covariance
            : throw new ArgumentException(error.Message, nameof(variances));

    /// <summary>The squared Mahalanobis length rᵀ Σ⁻¹ r of a residual.</summary>
    public double Mahalanobis(RealVector residual)
    {
        var z = Whitener * residual;
        return z.Dot(z);
    }

    /// <summary>The log-density of N(0, Σ) at a residual.</summary>
    public double LogDensity(RealVector residual) =>
        -0.5 * (Dimension * Math.Log(2 * Math.PI) + LogDeterminant + Mahalanobis(residual));

    /// <inheritdoc/>
    public bool Equals(Covariance? other) => Matrix == other?.Matrix;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Covariance);

    /// <inheritdoc/>
    public override int GetHashCode() => Matrix.GetHashCode();

    /// <inheritdoc/>
    public override string ToString() => Matrix.ToString();

    private static string Name(int column, IReadOnlyList<string>? names) => names?[column] ?? $"column {column + 1}";

    private static EmError? FaultInEntries(RealMatrix matrix, IReadOnlyList<string>? names)
    {
        string Both(int i, int j) => $"{Name(i, names)} and {Name(j, names)}";

        for (var i = 0; i < matrix.RowCount; i++)
        {
            var firstStored = matrix.StoredDiagonal is null ? 0 : i;
            for (var j = firstStored; j <= i; j++)
            {
                var (lower, upper) = (matrix[i, j], matrix[j, i]);
                if (!double.IsFinite(lower + upper))
                    return new EmError.NonFinite($"The covariance of {Both(i, j)} is not finite.");

                if (
                    lower != upper
                    && Math.Abs(lower - upper) > LargestAsymmetry * Math.Sqrt(matrix[i, i]) * Math.Sqrt(matrix[j, j])
                )
                    return new EmError.InvalidParameters($"The covariance is not symmetric in {Both(i, j)}.");
            }

            if (matrix[i, i] < SmallestVariance)
            {
                var name = Name(i, names);
                return new EmError.Degenerate($"The variance of {name} is not positive.") { Columns = [name] };
            }
        }
        return null;
    }

    /// <summary>The lower triangle, mirrored and factored. A row that keeps next to no variance adds no rank.</summary>
    private static Covariance Factored(RealMatrix matrix) =>
        new(
            LowerTriangle.Mirror(matrix),
            Roots.Lower(matrix, (left, whole) => left >= SmallestPivot * whole ? left : 0)
        );

    /// <summary>The first column that the earlier ones explain, and those of them that take part.</summary>
    private IEnumerable<int> Collinear()
    {
        var explained = 0;
        while (Cholesky[explained, explained] > 0)
            explained++;

        // Its row of the factor is Lᵀ times its slopes on the earlier columns.
        var slopes = Cholesky.Row(explained).ToArray();
        for (var j = explained - 1; j >= 0; j--)
        {
            slopes[j] /= Cholesky[j, j];
            VectorLoops.AddMultiple(slopes, -slopes[j], Cholesky.AsSpan().Slice(j * Dimension, j));
        }

        bool TakesPart(int j) =>
            Math.Abs(slopes[j]) * Math.Sqrt(this[j, j] / this[explained, explained]) > SmallestSlope;
        return Enumerable.Range(0, explained).Where(TakesPart).Append(explained);
    }

    private static RealMatrix InverseOf(RealMatrix lower) =>
        lower.StoredDiagonal is { } diagonal
            ? EachOnDiagonal(diagonal, entry => 1 / entry)
            : Roots.InverseOfLower(lower);

    /// <summary>AᵀA for a lower triangular A.</summary>
    private static RealMatrix Gram(RealMatrix lower) =>
        lower.StoredDiagonal is { } diagonal
            ? EachOnDiagonal(diagonal, entry => entry * entry)
            : lower.Transpose() * lower;

    private static RealMatrix EachOnDiagonal(RealVector diagonal, Func<double, double> function) =>
        RealMatrix.FromDiagonal(RealVector.Generate(diagonal.Count, i => function(diagonal[i])));
}
