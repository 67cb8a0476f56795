namespace EmFunctional;

/// <summary>How far rounding alone can move an objective.</summary>
internal static class Rounding
{
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>The usual size of the error: differences below it carry no information.</summary>
    public static double TypicalError(double value, double reported = 0) =>
        4 * Epsilon * (1 + Math.Abs(value)) + reported;

    /// <summary>A generous bound, which allows for a million terms summed naively. A larger fall is a real one.</summary>
    public static double ErrorBound(double value, double reported = 0) =>
        1e-11 * (10 + Math.Abs(value)) + 32 * reported;
}
