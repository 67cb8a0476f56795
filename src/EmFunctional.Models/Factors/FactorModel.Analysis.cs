namespace EmFunctional.Models;

// A factor analysis from a published matrix, and its oblique rotations.
public sealed partial class FactorModel
{
    /// <summary>
    /// The model of a covariance or correlation matrix. It gives the fit and the errors of the rows that the matrix
    /// came from, but its means are zero, and it has no bootstrap or sandwich. From correlations, the errors are those
    /// of standardised loadings and uniquenesses.
    /// </summary>
    /// <param name="matrix">A covariance with the divisor n − 1, or correlations.</param>
    /// <param name="rows">n.</param>
    /// <param name="dimensions">The number of factors.</param>
    /// <param name="names">The columns' names.</param>
    /// <param name="isotropic">Whether the columns share one uniqueness.</param>
    /// <param name="anchors">As in <see cref="Create"/>.</param>
    public static Either<EmError, FactorModel> FromMatrix(
        RealMatrix matrix,
        int rows,
        int dimensions,
        IReadOnlyList<string>? names = null,
        bool isotropic = false,
        IReadOnlyList<string>? anchors = null
    )
    {
        if (!Covariance.FromMatrix(matrix, names).TryGet(out var covariance, out var fault))
            return new EmError.InvalidData($"The matrix is not positive definite, so no rows have it. {fault.Message}");
        var d = covariance.Dimension;
        if (rows <= d)
            return new EmError.InvalidData($"A regular matrix of {d} columns comes from more than {rows} rows.");

        // Each column of a root, and its negative, make 2d rows with just these moments.
        var isOfCorrelations = matrix.Diagonal().All(variance => variance == 1);
        var divisor = isOfCorrelations ? rows : rows - 1.0;
        var root = Math.Sqrt(d * divisor / rows) * covariance.Cholesky;
        var table = Dataset.Generate(2 * d, d, (i, j) => i < d ? root[j, i] : -root[j, i - d]);
        var weighted = table
            .WithNames(names ?? table.Names)
            .WithWeights(Enumerable.Repeat(rows / (2.0 * d), 2 * d), WeightKind.Counts);
        return Create(weighted, dimensions, isotropic, anchors)
            .Map(model => model.With(model.form with { HasRows = false, IsOfCorrelations = isOfCorrelations }));
    }

    /// <summary>The loadings and the factors' correlations in an oblique rotation.</summary>
    /// <exception cref="EmException">Some factor has no loadings.</exception>
    public static ObliqueFactors Oblique(
        FactorParameters parameters,
        ObliqueRotation rotation = ObliqueRotation.Oblimin
    ) => ObliqueFactors.Of(parameters, rotation);

    /// <summary>
    /// The same model, whose coordinates imply the blocks "oblimin" or "promax", and "factorCorrelation", so that those
    /// have standard errors.
    /// </summary>
    public FactorModel WithOblique(ObliqueRotation rotation) => With(form with { ImpliedOblique = rotation });

    private FactorModel With(FactorForm other) => new(data, table, other, threads);
}
