namespace EmFunctional;

/// <summary>The space in which a block's values lie.</summary>
public enum Constraint
{
    /// <summary>Any finite numbers.</summary>
    Real,

    /// <summary>Zero or more; zero is the boundary.</summary>
    Positive,

    /// <summary>Each between zero and one.</summary>
    Probability,

    /// <summary>Probabilities that sum to one.</summary>
    Simplex,

    /// <summary>The lower triangle of a positive definite matrix, row after row.</summary>
    Covariance,

    /// <summary>Radians, where a whole turn makes no difference. A fit reports them from −π to π.</summary>
    Angle,
}
