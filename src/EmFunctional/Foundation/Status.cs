namespace EmFunctional;

/// <summary>Why a run ended. Only <see cref="Converged"/> is success.</summary>
public enum Status
{
    /// <summary>A convergence rule was met.</summary>
    Converged,

    /// <summary>
    /// The run was cut off before it converged: the iterations ran out, or a better start was preferred.
    /// </summary>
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
}
