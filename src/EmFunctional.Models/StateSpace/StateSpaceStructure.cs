namespace EmFunctional.Models;

/// <summary>Which entries of a state-space model's matrices are estimated.</summary>
public enum StateSpaceStructure
{
    /// <summary>Each column is a random walk plus noise. The start is diffuse.</summary>
    Level,

    /// <summary>Each column's level also drifts by a slope, which is a random walk. The start is diffuse.</summary>
    Trend,

    /// <summary>
    /// Any matrices, in the basis in which the states are the first columns less their offsets and noise. States beyond
    /// the columns are those columns' expected later values, and have no shocks of their own. The start is stationary.
    /// </summary>
    General,

    /// <summary>The same with no basis fixed, so that every entry is free and holds must identify the model.</summary>
    Free,
}
