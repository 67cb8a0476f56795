using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>Writes the number at a tick with the digits that tell it from its neighbours, and no more.</summary>
internal static class TickLabel
{
    // Past these sizes an exponent is shorter than the zeros that it stands for.
    private const double LargestPlainStep = 500_000;
    private const double SmallestPlainReach = 1e-4;

    /// <summary>Keeps a step of 0.1 that is stored as 0.0999… from asking for a second decimal.</summary>
    private const double Slack = 1e-9;

    /// <param name="value">The tick's place.</param>
    /// <param name="step">The distance between ticks: 1, 2 or 5 times a power of ten.</param>
    /// <param name="reach">The largest absolute value on the axis.</param>
    public static string Of(double value, double step, double reach)
    {
        // Rounding error can leave the tick for zero a little off it.
        if (Math.Abs(value) < step / 2)
            return "0";

        var isPlain = step <= LargestPlainStep && reach >= SmallestPlainReach;
        var decimals = (isPlain ? 0 : Exponent(value)) - Exponent(step);
        var format = "0." + new string('#', Math.Max(decimals, 0)) + (isPlain ? "" : "e0");
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    private static int Exponent(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)) + Slack);
}
