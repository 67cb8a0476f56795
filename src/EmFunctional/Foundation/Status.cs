namespace EmFunctional;

/// <summary>Why a run ended. Only <see cref="Converged"/> is success.</summary>
public enum Status
{
    /// <summary>
    /// A convergence rule was met. After <c>Fit</c> or <c>Verified</c>, the point has passed the verdict.
    /// </summary>
    Converged,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>The objective fell, which points to a wrong E- or M-step.</summary>
    Decreased,

    /// <summary>A component collapsed or emptied, or a covariance became singular.</summary>
    Degenerate,

    /// <summary>A NaN or an infinity appeared.</summary>
    NonFinite,

    /// <summary>The caller asked to stop.</summary>
    Cancelled,

    /// <summary>
    /// The objective rises towards its limit as some estimate runs to infinity, so it has no maximum.
    /// </summary>
    Diverged,

    /// <summary>Rows that are kept elsewhere could no longer be reached. The last state is good.</summary>
    Unavailable,

    /// <summary>The steps settle where there is no maximum, or a random run has frozen.</summary>
    Stalled,

    /// <summary>The run was given up unfinished, because another start or model had done better.</summary>
    Abandoned,
}
