using MathNet.Numerics;

namespace EmFunctional;

/// <summary>
/// Wilks' test of a restricted model against one that contains it. The χ² reference does not hold when the restriction
/// lies on a boundary, as with a variance of zero or one component fewer.
/// </summary>
public sealed record LikelihoodRatio
{
    /// <summary>Two fits of one maximum may differ by this much, from where each run stopped.</summary>
    private const double StoppingError = 1e-6;

    internal LikelihoodRatio(double statistic, int degreesOfFreedom, double pValue)
    {
        Statistic = statistic;
        DegreesOfFreedom = degreesOfFreedom;
        PValue = pValue;
    }

    /// <summary>Twice the difference in log-likelihood.</summary>
    public double Statistic { get; }

    /// <summary>The difference in free parameters.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The χ² tail beyond the statistic.</summary>
    public double PValue { get; }

    /// <summary>
    /// Compares two converged maximum-likelihood fits of the same data. Fails if the restricted one is the better, or
    /// if their <see cref="Observations"/> differ, as those of REML fits with other fixed predictors do.
    /// </summary>
    /// <param name="restricted">The fit under the null hypothesis.</param>
    /// <param name="full">The fit without the restriction.</param>
    /// <param name="degreesOfFreedom">
    /// The number of restrictions; see <see cref="Model{TParams, TStats}.ParameterCount"/>.
    /// </param>
    public static Either<EmError, LikelihoodRatio> Test<TRestricted, TFull>(
        Fit<TRestricted> restricted,
        Fit<TFull> full,
        int degreesOfFreedom
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(degreesOfFreedom);
        if ((restricted.RequireConverged().Failure() ?? full.RequireConverged().Failure()) is { } unconverged)
            return unconverged;
        if (restricted.LogLikelihood is not { } low || full.LogLikelihood is not { } high)
            return Piece.LogLikelihood.Missing("A likelihood-ratio test");
        if ((restricted.LogPosterior ?? full.LogPosterior) is not null)
            return new EmError.InvalidParameters("A likelihood-ratio test needs fits without a prior.");
        if ((restricted.RequireSampleSize() ?? full.RequireSampleSize()) is { } shares)
            return shares;
        if (full.Last.Run.Observations is { } seen && restricted.Last.Run.Observations?.Mismatch(seen) is { } mismatch)
            return mismatch;

        var approximation = restricted.Last.ApproximationError + full.Last.ApproximationError;
        if (low - high > StoppingError + Rounding.ErrorBound(high, approximation))
        {
            var message =
                $"The restricted fit is the better ({Text.Number(low)} against {Text.Number(high)}): "
                + "the models are not nested, or the full fit is a local maximum.";
            return new EmError.Decreased(message, low, high);
        }

        var statistic = Math.Max(0, 2 * (high - low));
        var chiSquaredTail = SpecialFunctions.GammaUpperRegularized(degreesOfFreedom / 2.0, statistic / 2);
        return new LikelihoodRatio(statistic, degreesOfFreedom, chiSquaredTail);
    }
}
