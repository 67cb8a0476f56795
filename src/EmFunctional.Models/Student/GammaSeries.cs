using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>Functions of Γ and ψ that the t model needs, by asymptotic series where plain forms would cancel.</summary>
internal static class GammaSeries
{
    /// <summary>From here on, the first term that the series of log x − ψ(x) leaves out is below rounding.</summary>
    private const double DigammaSeriesFrom = 100;

    /// <summary>From here on, the series that end at x⁻⁹ leave out less than 1e-15.</summary>
    private const double LongSeriesFrom = 20;

    /// <summary>log x − ψ(x), without cancellation for large x.</summary>
    public static double LogLessDigamma(double x)
    {
        if (x < DigammaSeriesFrom)
            return Math.Log(x) - SpecialFunctions.DiGamma(x);

        return 1 / (2 * x) + 1 / (12 * x * x) - 1 / (120 * Math.Pow(x, 4)) + 1 / (252 * Math.Pow(x, 6));
    }

    /// <summary>ψ′(x), which MathNet lacks.</summary>
    public static double Trigamma(double x) => 1 / x + TrigammaLessReciprocal(x);

    /// <summary>ψ′(x) − 1/x. A small x is raised by ψ′(x) = 1/x² + ψ′(x + 1).</summary>
    public static double TrigammaLessReciprocal(double x)
    {
        if (x < LongSeriesFrom)
            return 1 / (x * x * (x + 1)) + TrigammaLessReciprocal(x + 1);

        return 1 / (2 * x * x)
            + 1 / (6 * Math.Pow(x, 3))
            - 1 / (30 * Math.Pow(x, 5))
            + 1 / (42 * Math.Pow(x, 7))
            - 1 / (30 * Math.Pow(x, 9));
    }

    /// <summary>log Γ(x) − (x − ½) log x + x − ½ log 2π, the error of Stirling's formula.</summary>
    public static double StirlingError(double x)
    {
        if (x < LongSeriesFrom)
            return SpecialFunctions.GammaLn(x) - (x - 0.5) * Math.Log(x) + x - Formulas.LogTwoPi / 2;

        return 1 / (12 * x)
            - 1 / (360 * Math.Pow(x, 3))
            + 1 / (1260 * Math.Pow(x, 5))
            - 1 / (1680 * Math.Pow(x, 7))
            + 1 / (1188 * Math.Pow(x, 9));
    }

    /// <summary>log Γ(x + h) − log Γ(x) − h log x.</summary>
    public static double LogGammaRatio(double x, double h) =>
        (x + h - 0.5) * SpecialFunctions.Log1p(h / x) - h + StirlingError(x + h) - StirlingError(x);
}
