namespace EmFunctional.Models;

/// <summary>
/// The sums of one equation, whose disturbances have the covariance Γ. The smoother gives each disturbance the mean Γr
/// and the covariance Γ − ΓNΓ. The sums of r and N are kept too, since the score cannot be had back from the moments
/// when Γ is small.
/// </summary>
/// <param name="Moments">The expected sums of the regression.</param>
/// <param name="Squares">Σ r rᵀ.</param>
/// <param name="Information">Σ N, which is what the model expects that sum to be.</param>
/// <param name="InCoefficients">The score in the coefficients.</param>
internal sealed record EquationSums(
    ResidualMoments Moments,
    RealMatrix Squares,
    RealMatrix Information,
    RealMatrix InCoefficients
)
{
    /// <summary>The score in Γ.</summary>
    public RealMatrix InCovariance => (Squares - Information) / 2;

    public EquationSums Merge(EquationSums other) =>
        new(
            Moments.Merge(other.Moments),
            Squares + other.Squares,
            Information + other.Information,
            InCoefficients + other.InCoefficients
        );

    public EquationSums Scale(double factor) =>
        new(Moments.Scale(factor), factor * Squares, factor * Information, factor * InCoefficients);
}
