using MathNet.Numerics;

namespace EmFunctional.Models;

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

// The saturated model of this test is the normal model, so the test stands beside that one.
public sealed partial class FactorModel
{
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
}
