namespace EmFunctional.Models;

/// <summary>One regression of a mixture or a chain.</summary>
/// <param name="Coefficients">β: the intercept, and then a slope for each predictor.</param>
/// <param name="Variance">σ² for the normal family, and null for the others.</param>
public sealed record GlmComponent(RealVector Coefficients, double? Variance = null)
{
    /// <summary>β.</summary>
    public RealVector Coefficients
    {
        get;
        init => field = Formulas.Finite(value, nameof(Coefficients));
    } = Formulas.Finite(Coefficients, nameof(Coefficients));

    /// <summary>σ², or null.</summary>
    public double? Variance
    {
        get;
        init => field = Checked(value);
    } = Checked(Variance);

    /// <summary>φ, which is one where the mean fixes the variance.</summary>
    internal double Dispersion => Variance ?? 1;

    private static double? Checked(double? variance) =>
        variance is { } value ? Formulas.Positive(value, nameof(Variance)) : null;
}
