namespace EmFunctional.Toolkit;

/// <summary>How far rounding alone can move an objective.</summary>
public static class Rounding
{
    /// <summary>The gap between 1 and the next double, 2⁻⁵².</summary>
    internal const double Epsilon = 2.220446049250313e-16;

    /// <summary>The relative error of a short formula.</summary>
    internal const double FewRoundings = 4 * Epsilon;

    /// <summary>A difference within this many typical errors is not taken for a real one.</summary>
    internal const double NoiseMargin = 4;

    /// <summary>The relative error that a million terms can have when they are summed naively.</summary>
    private const double LongSumError = 1e-11;

    /// <summary>Terms may cancel, so a sum near zero is taken to have had terms of this size.</summary>
    private const double SizeOfTerms = 10;

    /// <summary>A model reports its likely error, and the worst is taken to be this many times that.</summary>
    private const double WorstOverLikely = 32;

    /// <summary>The usual size of the error: differences below it carry no information.</summary>
    public static double TypicalError(double value, double reported = 0) =>
        FewRoundings * (1 + Math.Abs(value)) + reported;

    /// <summary>A generous bound on the error. A larger fall is a real one.</summary>
    public static double ErrorBound(double value, double reported = 0) =>
        LongSumError * (SizeOfTerms + Math.Abs(value)) + WorstOverLikely * reported;
}
