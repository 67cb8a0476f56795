namespace EmFunctional;

/// <summary>The sizes of a change in a log-likelihood. A gain g is a distance of √(2g) standard errors.</summary>
internal static class Gains
{
    /// <summary>A ten-thousandth of a standard error. A slope that promises less is none.</summary>
    public const double Faint = 1e-8;

    /// <summary>A thousandth of a standard error, which changes no conclusion.</summary>
    public const double Negligible = 1e-6;

    /// <summary>A twentieth of a standard error, which is still more than rounding in a step can lose.</summary>
    public const double Slight = 1e-3;

    /// <summary>
    /// Halving a collapsed variance gains ½ log 2 for each row on it, and this for a thirtieth of a row.
    /// </summary>
    public const double OfCollapse = 1e-2;

    /// <summary>One standard error.</summary>
    public const double OfOneError = 0.5;
}
