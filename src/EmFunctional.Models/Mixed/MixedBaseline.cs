namespace EmFunctional.Models;

/// <summary>
/// Least squares that ignores the groups. It gives the mixed model its starts, and its coefficients their scale.
/// </summary>
internal sealed class MixedBaseline
{
    /// <summary>
    /// The residual variance is at least this share of the response's, so that a start is not singular.
    /// </summary>
    private const double LeastResidualShare = 1e-6;

    /// <summary>
    /// Random starts multiply G by a factor whose logarithm is uniform from here. The range is only meant to be wide.
    /// </summary>
    private const double LowestLogFactor = -4;

    /// <summary>The logarithm of that factor ends at 2.</summary>
    private const double LogFactorRange = 6;

    private readonly RealVector coefficients;

    /// <summary>The first start has G = root · rootᵀ.</summary>
    private readonly RealMatrix root;

    /// <param name="rows">The data.</param>
    /// <param name="moments">The moments of (x, y).</param>
    /// <param name="coefficients">Least squares on those moments.</param>
    /// <param name="responseVariance">The variance of y.</param>
    public MixedBaseline(GroupedRows rows, Moments moments, RealVector coefficients, double responseVariance)
    {
        var unexplained =
            LeastSquares.ResidualSumOfSquares(moments, coefficients[0], coefficients[1..]) / moments.Weight;
        ResidualVariance = Math.Max(unexplained, LeastResidualShare * responseVariance);

        this.coefficients = coefficients;

        root = StartingRoot(rows.Z, ResidualVariance);
    }

    /// <summary>The variance that the fixed predictors leave.</summary>
    public double ResidualVariance { get; }

    /// <summary>Half of the residual variance goes to σ², and half to the effects. Later starts rescale G.</summary>
    public Either<EmError, MixedParameters> Start(int index, Seed seed)
    {
        var factor = index == 0 ? 1 : Math.Exp(LogFactorRange * seed.CreateRandom().NextDouble() + LowestLogFactor);
        return Covariance
            .FromMatrix(factor * (root * root.Transpose()))
            .Map(g => new MixedParameters(coefficients, g, ResidualVariance / 2));
    }

    /// <summary>
    /// Equal and independent effects of the standardised predictors, so that the start does not depend on their origin
    /// or their units.
    /// </summary>
    private static RealMatrix StartingRoot(Dataset z, double residualVariance)
    {
        var q = z.ColumnCount + 1;
        var (means, variances) = z.Summary();
        var effectDeviation = Math.Sqrt(residualVariance / (2 * q));

        // What a unit effect of standardised predictor c adds to effect a. Both count the intercept as 0.
        double Unstandardise(int a, int c)
        {
            if (c == 0)
                return a == 0 ? 1 : 0;

            var deviation = Math.Sqrt(variances[c - 1]);
            if (a == 0)
                return -means[c - 1] / deviation;
            return (a == c ? 1 : 0) / deviation;
        }

        return RealMatrix.Generate(q, q, (a, c) => Unstandardise(a, c) * effectDeviation);
    }
}
