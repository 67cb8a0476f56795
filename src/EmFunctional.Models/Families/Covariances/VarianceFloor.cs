namespace EmFunctional.Models;

/// <summary>
/// The constraint that Σ − F is positive semi-definite, for a diagonal F. No column's variance is then below its floor,
/// even given the other columns, so the likelihood is bounded.
/// </summary>
/// <param name="Variances">The diagonal of F.</param>
internal sealed record VarianceFloor(RealVector Variances)
{
    /// <summary>An M-step's answer may be below the floor by this share of each variance, through rounding.</summary>
    private const double RoundingShare = 1e-13;

    /// <summary>A covariance within this share of the floor is on it.</summary>
    private const double TouchingShare = 1e-6;

    /// <summary>The floor binds in a column that has this share of the largest part in the thin directions.</summary>
    private const double NotableShare = 0.5;

    private int Dimension => Variances.Count;

    /// <summary>
    /// A share of each column's variance. A constant column takes the mean variance of the others. A form that compares
    /// the columns in their own units has one floor for all of its axes, which is the highest.
    /// </summary>
    public static Either<EmError, VarianceFloor> Of(double share, Dataset data, CovarianceForm form)
    {
        if (!data.Observed().TryGet(out _, out var unobserved))
            return unobserved;

        var variances = data.Summary().Variances;
        double[] varying = [.. variances.Where(variance => variance > 0)];
        if (varying.Length == 0)
            return new EmError.InvalidData("Every column is constant, so there is no variance to take a share of.");

        double OfColumn(double variance) => variance > 0 ? variance : varying.Average();
        return new VarianceFloor([
            .. variances.Select(own => share * (form.IgnoresUnits ? OfColumn(own) : varying.Max())),
        ]);
    }

    /// <summary>Whether a covariance is on or above the floor, but for rounding.</summary>
    public bool Admits(Covariance covariance) => Exceeds(covariance.Matrix, floors: 1, RoundingShare);

    /// <summary>Whether a covariance is below the floor by more than the rounding of written digits.</summary>
    public bool RulesOut(Covariance covariance) => !Exceeds(covariance.Matrix, 1 - TouchingShare, RoundingShare);

    /// <summary>F^(−½) Σ F^(−½), for which the floor is the identity.</summary>
    public RealMatrix ToUnits(RealMatrix matrix) =>
        RealMatrix.Generate(Dimension, Dimension, (i, j) => matrix[i, j] / Unit(i, j));

    /// <summary>The reverse of <see cref="ToUnits"/>.</summary>
    public RealMatrix FromUnits(RealMatrix matrix) =>
        RealMatrix.Generate(Dimension, Dimension, (i, j) => matrix[i, j] * Unit(i, j));

    /// <summary>
    /// The maximum of Q on or above the floor, given the maximum without it. In the floor's units it has the same
    /// eigenvectors, and each eigenvalue below one is raised to one.
    /// </summary>
    public RealMatrix Raise(RealMatrix estimate, CovarianceForm form)
    {
        if (form.IsDiagonal)
            return RealMatrix.FromDiagonal([.. estimate.Diagonal().Zip(Variances, Math.Max)]);
        if (Exceeds(estimate, floors: 1, allowance: 0))
            return estimate;

        var (values, vectors) = Eigen(estimate);
        double[] shortfalls = [.. values.Select(value => Math.Max(0, 1 - value))];
        return estimate + FromUnits(PrincipalAxes.Compose(shortfalls, vectors.AsSpan()));
    }

    /// <summary>
    /// The columns that make up the directions in which a covariance is on the floor; none if it is above.
    /// </summary>
    public int[] BindingColumns(Covariance covariance)
    {
        if (Exceeds(covariance.Matrix, 1 + TouchingShare, -RoundingShare))
            return [];

        var (values, vectors) = Eigen(covariance.Matrix);
        var highestOnFloor = Math.Max(1, values.Min()) + TouchingShare;
        int[] thin = [.. Enumerable.Range(0, Dimension).Where(axis => values[axis] <= highestOnFloor)];

        var parts = RealVector.Generate(Dimension, j => thin.Sum(axis => Math.Pow(vectors[axis, j], 2)));
        return [.. Enumerable.Range(0, Dimension).Where(j => parts[j] >= NotableShare * parts.Max())];
    }

    private double Unit(int i, int j) => Math.Sqrt(Variances[i]) * Math.Sqrt(Variances[j]);

    /// <summary>The eigenvalues in the floor's units, and an eigenvector in each row.</summary>
    private (RealVector Values, RealMatrix Vectors) Eigen(RealMatrix matrix)
    {
        var (values, vectors) = ToUnits(matrix).SymmetricEigen();
        return (values, vectors.Transpose());
    }

    /// <summary>Whether Σ − floors · F is positive definite, with a share of each variance added to it.</summary>
    private bool Exceeds(RealMatrix matrix, double floors, double allowance)
    {
        var d = Dimension;
        var excess = matrix.AsSpan().ToArray();
        for (var j = 0; j < d; j++)
            excess[j * d + j] += allowance * matrix[j, j] - floors * Variances[j];

        return SmallMatrix.IsPositiveDefinite(excess, d);
    }
}
