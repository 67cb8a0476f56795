using MathNet.Numerics;

namespace EmFunctional.Models;

// A factor analysis from a published matrix, its oblique rotations, and the test of its fit.
public sealed partial class FactorModel
{
    /// <summary>
    /// The model of a covariance or correlation matrix. It gives the fit and the errors of the rows that the matrix came
    /// from, but its means are zero, and it has no bootstrap or sandwich.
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
        var divisor = matrix.Diagonal().All(variance => variance == 1) ? rows : rows - 1.0;
        var root = Math.Sqrt(d * divisor / rows) * covariance.Cholesky;
        var table = Dataset.Generate(2 * d, d, (i, j) => i < d ? root[j, i] : -root[j, i - d]);
        var weighted = table.WithNames(names ?? table.Names).WithWeights(Enumerable.Repeat(rows / (2.0 * d), 2 * d), WeightKind.Counts);
        return Create(weighted, dimensions, isotropic, anchors).Map(model => model.With(model.form with { HasRows = false }));
    }

    /// <summary>The loadings and the factors' correlations in an oblique rotation.</summary>
    /// <exception cref="EmException">Some factor has no loadings.</exception>
    public static ObliqueFactors Oblique(FactorParameters parameters, ObliqueRotation rotation = ObliqueRotation.Oblimin) =>
        ObliqueFactors.Of(parameters, rotation);

    /// <summary>
    /// The same model, whose coordinates imply the blocks "oblimin" or "promax", and "factorCorrelation", so that those
    /// have standard errors.
    /// </summary>
    public FactorModel WithOblique(ObliqueRotation rotation) => With(form with { ImpliedOblique = rotation });

    /// <summary>The test of a fit against the normal model with any covariance.</summary>
    /// <param name="fit">A converged fit of this model, with no prior.</param>
    /// <param name="held">How many of its parameters were held.</param>
    public Either<EmError, CovarianceFit> GoodnessOfFit(Fit<FactorParameters> fit, int held = 0)
    {
        if (data.WeightsAre == WeightKind.Sampling)
            return new EmError.InvalidData("The test of fit does not hold under sampling weights.");

        var (n, d) = (SampleSize, data.ColumnCount);
        var freedom = d * (d + 3) / 2 - ParameterCount(fit.Parameters) + held;
        var bartlett = n - 1 - (2 * d + 5) / 6.0 - 2 * Dimensions / 3.0;
        return from converged in fit.RequireConverged()
            from normal in MultivariateNormal.Create(data, threads)
            from saturated in normal.Fit().Bind(found => found.RequireConverged())
            let discrepancy = Math.Max(2 * (saturated.LogLikelihood - converged.LogLikelihood)!.Value / n, 0)
            select new CovarianceFit(bartlett * discrepancy, freedom, n);
    }

    private FactorModel With(FactorForm other) => new(data, table, other, threads);
}

/// <summary>How well a model reproduces the covariance of its columns.</summary>
public sealed record CovarianceFit
{
    internal CovarianceFit(double chiSquared, int degreesOfFreedom, double rows)
    {
        ChiSquared = chiSquared;
        DegreesOfFreedom = degreesOfFreedom;
        if (degreesOfFreedom <= 0)
            return;

        PValue = SpecialFunctions.GammaUpperRegularized(degreesOfFreedom / 2.0, chiSquared / 2);
        Rmsea = Math.Sqrt(Math.Max(chiSquared / degreesOfFreedom - 1, 0) / (rows - 1));
    }

    /// <summary>The likelihood-ratio statistic, with Bartlett's correction as in R's factanal.</summary>
    public double ChiSquared { get; }

    /// <summary>The means and covariances, less the free parameters.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The χ² tail, or null with no degrees of freedom.</summary>
    public double? PValue { get; }

    /// <summary>The root mean square error of approximation, √((χ²/df − 1)/(n − 1)), or null likewise.</summary>
    public double? Rmsea { get; }
}
