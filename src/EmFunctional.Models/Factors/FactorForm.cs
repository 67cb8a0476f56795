namespace EmFunctional.Models;

/// <summary>What is asked of a <see cref="FactorModel"/>, besides its data.</summary>
/// <param name="Dimensions">The number of factors.</param>
/// <param name="Isotropic">Whether the columns share one uniqueness.</param>
/// <param name="Anchors">The anchors of the starts, or null to choose them.</param>
internal sealed record FactorForm(int Dimensions, bool Isotropic, ValueList<int>? Anchors)
{
    /// <summary>Whether the varimax loadings are an implied block of the coordinates.</summary>
    public bool ImpliesVarimax { get; init; }

    /// <summary>The oblique rotation, if any, whose loadings and correlations are.</summary>
    public ObliqueRotation? ImpliedOblique { get; init; }

    /// <summary>False where the table only stands for a matrix.</summary>
    public bool HasRows { get; init; } = true;

    /// <summary>Whether that matrix is of correlations.</summary>
    public bool IsOfCorrelations { get; init; }
}
