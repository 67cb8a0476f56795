namespace EmFunctional.Models;

/// <summary>What a multiple imputation puts in the place of a missing value.</summary>
public enum ImputedValues
{
    /// <summary>
    /// A value that its column has, by way of a row with about the same prediction. Skewed columns, counts and codes
    /// keep their shape.
    /// </summary>
    Matched,

    /// <summary>A draw from its conditional normal distribution, which may be any number.</summary>
    Normal,
}
