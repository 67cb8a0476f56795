using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>The draws from which awkward data is made.</summary>
internal static class Awkward
{
    public static T OneOf<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static bool Chance(this Random random, double probability) => random.NextDouble() < probability;

    public static double Gauss(this Random random) => Normal.Sample(random, 0, 1);

    public static T[] Many<T>(int count, Func<int, T> draw) => [.. Enumerable.Range(0, count).Select(draw)];

    /// <summary>One time in four, the column rounded to halves.</summary>
    public static double[] PerhapsTied(this Random random, double[] column) =>
        random.Chance(0.25) ? [.. column.Select(x => Math.Round(2 * x) / 2)] : column;

    /// <summary>Half the time 1, and otherwise from 1e-6 to 1e6.</summary>
    public static double Unit(this Random random) => random.Chance(0.5) ? 1 : Math.Pow(10, random.Next(-6, 7));

    /// <summary>A change of units that, one time in three, first shifts by a power of ten from 1e3 up.</summary>
    public static Func<double, double> Units(this Random random, int largestPower = 6)
    {
        var shift = random.Chance(1.0 / 3) ? Math.Pow(10, random.Next(3, largestPower + 1)) : 0;
        var unit = random.Unit();
        return x => unit * (x + shift);
    }

    /// <summary>The column, perhaps tied, shifted and rescaled.</summary>
    public static double[] Disguise(this Random random, double[] column, int largestPower = 6) =>
        [.. random.PerhapsTied(column).Select(random.Units(largestPower))];
}
