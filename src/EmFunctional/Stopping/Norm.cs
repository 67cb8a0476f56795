namespace EmFunctional;

/// <summary>How the change in a vector of parameters is measured.</summary>
public enum Norm
{
    /// <summary>The sum of absolute values.</summary>
    L1,

    /// <summary>The Euclidean length.</summary>
    L2,

    /// <summary>The largest absolute value.</summary>
    Max,
}
