namespace EmFunctional.Cli;

/// <summary>The fitted value of a regression with an intercept.</summary>
internal static class LinearPredictor
{
    /// <summary>β₀ + β₁x₁ + … + βₚxₚ, for one row of the predictors.</summary>
    public static double At(RealVector coefficients, Dataset predictors, int row) =>
        coefficients.Dot([1, .. predictors.Row(row)]);
}
