namespace EmFunctional.Models;

public static partial class Family
{
    /// <summary>
    /// Normal, Poisson or binomial regressions with the canonical link and an intercept. The parameters are "beta", and
    /// for the normal "variance". Components are in rising order of their linear predictor at the predictors' means.
    /// </summary>
    /// <param name="family">The distribution of the response.</param>
    /// <param name="response">Its column. A row where that is NaN has no observation.</param>
    /// <param name="predictors">The columns of the predictors.</param>
    /// <param name="trials">For the binomial, the column of each row's trials. Without it each row is one.</param>
    /// <param name="offset">
    /// A column that is added to every linear predictor, such as the log of a count's exposure.
    /// </param>
    public static Family<GlmComponent> Regression(
        GlmFamily family,
        string response,
        IEnumerable<string>? predictors = null,
        string? trials = null,
        string? offset = null
    ) =>
        new RegressionFamily(family, trials is not null, offset is not null)
        {
            Columns = [response, .. new[] { trials, offset }.OfType<string>(), .. predictors ?? []],
        };
}
