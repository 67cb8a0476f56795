using MathNet.Numerics.LinearAlgebra;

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
                ? InvertLower(Cholesky)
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
    public bool IsDiagonal =>
        Matrix.StoredDiagonal is not null
        || LowerTriangle.Entries(Dimension).All(at => at.Row == at.Column || this[at.Row, at.Column] == 0);

    /// <summary>The square roots of the diagonal.</summary>
    public RealVector StandardDeviations => field ??= RealVector.Generate(Dimension, i => Math.Sqrt(this[i, i]));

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

        string Name(int j) => names?.Count == d ? names[j] : $"column {j + 1}";
        if (FaultInEntries(matrix, Name) is { } fault)
            return fault;

        if (matrix.StoredDiagonal is { } variances)
            return new Covariance(matrix, EachOnDiagonal(variances, Math.Sqrt));

        var symmetric = RealMatrix.Generate(d, d, (i, j) => matrix[Math.Max(i, j), Math.Min(i, j)]);
        if (Factor(symmetric.ToMathNet()) is { } factor)
            return new Covariance(symmetric, factor);

        ValueList<string> involved = [.. Collinear(symmetric.ToMathNet()).Select(Name)];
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

        var root = Roots.Lower(matrix, SmallestPivot);
        var rebuilt = root * root.Transpose();
        bool IsRebuilt((int Row, int Column) at) =>
            Math.Abs(rebuilt[at.Row, at.Column] - matrix[at.Row, at.Column])
            <= LargestAsymmetry * Math.Sqrt(matrix[at.Row, at.Row]) * Math.Sqrt(matrix[at.Column, at.Column]);

        var d = matrix.RowCount;
        var symmetric = RealMatrix.Generate(d, d, (i, j) => matrix[Math.Max(i, j), Math.Min(i, j)]);
        return LowerTriangle.Entries(d).All(IsRebuilt) ? new Covariance(symmetric, root) : definite;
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

    private static EmError? FaultInEntries(RealMatrix matrix, Func<int, string> name)
    {
        for (var i = 0; i < matrix.RowCount; i++)
        {
            var firstStored = matrix.StoredDiagonal is null ? 0 : i;
            for (var j = firstStored; j <= i; j++)
            {
                if (!double.IsFinite(matrix[i, j] + matrix[j, i]))
                    return new EmError.NonFinite($"The covariance of {name(i)} and {name(j)} is not finite.");

                var allowed = LargestAsymmetry * Math.Sqrt(matrix[i, i]) * Math.Sqrt(matrix[j, j]);
                if (Math.Abs(matrix[i, j] - matrix[j, i]) > allowed)
                    return new EmError.InvalidParameters(
                        $"The covariance is not symmetric in {name(i)} and {name(j)}."
                    );
            }

            if (matrix[i, i] < SmallestVariance)
                return new EmError.Degenerate($"The variance of {name(i)} is not positive.") { Columns = [name(i)] };
        }
        return null;
    }

    /// <summary>The Cholesky factor, or null if some column is collinear with those before it.</summary>
    private static Matrix<double>? Factor(Matrix<double> matrix)
    {
        if (matrix.CholeskyFactor() is not { } factor)
            return null;

        bool KeepsSomeVariance(int i) => factor[i, i] * factor[i, i] >= SmallestPivot * matrix[i, i];
        return Enumerable.Range(0, matrix.RowCount).All(KeepsSomeVariance) ? factor : null;
    }

    /// <summary>The first column that earlier ones explain, and those that take part in explaining it.</summary>
    private static IEnumerable<int> Collinear(Matrix<double> matrix)
    {
        Matrix<double> Leading(int size) => matrix.SubMatrix(0, size, 0, size);

        var explained = Enumerable.Range(1, matrix.RowCount - 1).First(j => Factor(Leading(j + 1)) is null);
        var whitener = InvertLower(Factor(Leading(explained))!);
        var covariances = RealVector.Generate(explained, j => matrix[j, explained]);
        var slopes = whitener.Transpose() * (whitener * covariances);
        bool TakesPart(int j) =>
            Math.Abs(slopes[j]) * Math.Sqrt(matrix[j, j] / matrix[explained, explained]) > SmallestSlope;
        return Enumerable.Range(0, explained).Where(TakesPart).Append(explained);
    }

    /// <summary>Forward substitution, which MathNet offers only inside a full solve.</summary>
    private static RealMatrix InvertLower(RealMatrix lower)
    {
        if (lower.StoredDiagonal is { } diagonal)
            return EachOnDiagonal(diagonal, entry => 1 / entry);

        var d = lower.RowCount;
        var l = lower.AsSpan();
        var inverse = new double[d * d];
        for (var i = 0; i < d; i++)
        {
            var row = inverse.AsSpan(i * d, i + 1);
            row[i] = 1;
            for (var k = 0; k < i; k++)
            {
                for (var j = 0; j <= k; j++)
                    row[j] -= l[i * d + k] * inverse[k * d + j];
            }
            for (var j = 0; j <= i; j++)
                row[j] /= l[i * d + i];
        }
        return RealMatrix.Of(d, d, inverse);
    }

    /// <summary>AᵀA for a lower triangular A.</summary>
    private static RealMatrix Gram(RealMatrix lower)
    {
        if (lower.StoredDiagonal is { } diagonal)
            return EachOnDiagonal(diagonal, entry => entry * entry);

        var d = lower.RowCount;
        var sums = new double[d * d];
        for (var k = 0; k < d; k++)
        {
            var row = lower.AsSpan().Slice(k * d, k + 1);
            for (var i = 0; i <= k; i++)
                VectorLoops.AddMultiple(sums.AsSpan(i * d, k + 1), row[i], row);
        }
        return new(d, d, new RealVector(sums));
    }

    private static RealMatrix EachOnDiagonal(RealVector diagonal, Func<double, double> function) =>
        RealMatrix.FromDiagonal(RealVector.Generate(diagonal.Count, i => function(diagonal[i])));
}
