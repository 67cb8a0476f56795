namespace EmFunctional;

/// <summary>An axis of a plot.</summary>
/// <param name="Fraction">Where a value lies along it, from 0 to 1.</param>
/// <param name="Ticks">The round values to mark, with their labels.</param>
internal sealed record PlotScale(Func<double, double> Fraction, (double Value, string Label)[] Ticks)
{
    /// <summary>More intervals than this would crowd their labels.</summary>
    private const double MostIntervals = 8;

    /// <summary>Powers of ten from 1 up to this one are written out.</summary>
    private const int LargestPowerWrittenOut = 4;

    /// <summary>From zero to a round number, in whole steps of 1, 2 or 5 times a power of ten.</summary>
    public static PlotScale Linear(double largest)
    {
        var shortestStep = Math.Max(1, largest / MostIntervals);
        var power = Math.Pow(10, Math.Floor(Math.Log10(shortestStep)));
        double[] roundSteps = [power, 2 * power, 5 * power, 10 * power];
        var step = roundSteps.First(round => round >= shortestStep);

        var intervals = Math.Max(1, (int)Math.Ceiling(largest / step));
        var ticks = Enumerable.Range(0, intervals + 1).Select(i => (i * step, Text.Number(i * step)));
        return new(value => value / (intervals * step), [.. ticks]);
    }

    /// <summary>Between the powers of ten around two positive values. Zero is put at the lower end.</summary>
    public static PlotScale Logarithmic(double smallest, double largest)
    {
        var lowest = (int)Math.Floor(Math.Log10(smallest));
        var decades = Math.Max(1, (int)Math.Ceiling(Math.Log10(largest)) - lowest);
        var stride = (int)Math.Ceiling(decades / MostIntervals);

        var powers = Enumerable.Range(lowest, decades + 1).Where(power => power % stride == 0);
        var ticks = powers.Select(power => (Math.Pow(10, power), PowerLabel(power)));
        return new(value => Math.Clamp((Math.Log10(value) - lowest) / decades, 0, 1), [.. ticks]);
    }

    private static string PowerLabel(int power) =>
        power is >= 0 and <= LargestPowerWrittenOut ? Text.Number(Math.Pow(10, power)) : Invariant($"1e{power}");
}
