namespace EmFunctional.Models;

/// <summary>
/// What the covariances of normal components have in common. Write Σₖ = λₖ Dₖ Aₖ Dₖᵀ, with a volume λ, a diagonal shape
/// A of determinant one, and an orthogonal orientation D (Celeux and Govaert 1995). A code, as in mclust, says of these
/// three in turn whether they are Equal in all components, Variable, or the Identity.
/// </summary>
public enum CovarianceStructure
{
    /// <summary>Each component has its own matrix "cov[k]".</summary>
    Full,

    /// <summary>All share one matrix "cov".</summary>
    Tied,

    /// <summary>Each has a variance for each column, "variance[k]".</summary>
    Diagonal,

    /// <summary>Each has one variance for all columns, "variance[k]".</summary>
    Spherical,

    /// <summary>One "variance" for all components and columns.</summary>
    EII,

    /// <summary>All share a "variance" for each column.</summary>
    EEI,

    /// <summary>Diagonal, with "volume[k]" and one "shape".</summary>
    VEI,

    /// <summary>Diagonal, with one "volume" and "shape[k]".</summary>
    EVI,

    /// <summary>Proportional matrices: "volume[k]", "shape" and "orientation".</summary>
    VEE,

    /// <summary>Common axes and one size: "volume", "shape[k]" and "orientation".</summary>
    EVE,

    /// <summary>Common axes: "volume[k]", "shape[k]" and "orientation".</summary>
    VVE,

    /// <summary>One ellipsoid, turned: "volume", "shape" and "orientation[k]".</summary>
    EEV,

    /// <summary>One ellipsoid, scaled and turned: "volume[k]", "shape" and "orientation[k]".</summary>
    VEV,

    /// <summary>Equal determinants: "volume", "shape[k]" and "orientation[k]".</summary>
    EVV,

    /// <summary>The code of <see cref="Spherical"/>.</summary>
    VII = Spherical,

    /// <summary>The code of <see cref="Diagonal"/>.</summary>
    VVI = Diagonal,

    /// <summary>The code of <see cref="Tied"/>.</summary>
    EEE = Tied,

    /// <summary>The code of <see cref="Full"/>.</summary>
    VVV = Full,
}

/// <summary>The names of a <see cref="CovarianceStructure"/>, of which four have two.</summary>
public static class CovarianceNames
{
    /// <summary>Its three letters, such as "VVV".</summary>
    public static string Code(this CovarianceStructure structure) =>
        structure switch
        {
            CovarianceStructure.Full => "VVV",
            CovarianceStructure.Tied => "EEE",
            CovarianceStructure.Diagonal => "VVI",
            CovarianceStructure.Spherical => "VII",
            _ => structure.ToString(),
        };

    /// <summary>Its word, such as "full", or else its code.</summary>
    public static string Word(this CovarianceStructure structure) =>
        structure switch
        {
            CovarianceStructure.Full => "full",
            CovarianceStructure.Tied => "tied",
            CovarianceStructure.Diagonal => "diagonal",
            CovarianceStructure.Spherical => "spherical",
            _ => structure.Code(),
        };
}
