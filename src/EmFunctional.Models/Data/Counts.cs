using Distributions = MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>Checks and draws of counts.</summary>
internal static class Counts
{
    /// <summary>A double holds every whole number up to about 9e15, and this is the round number below.</summary>
    private const double LargestCount = 1e15;

    /// <summary>
    /// From this mean on a Poisson count could come near the largest int, so it is drawn as a normal.
    /// </summary>
    private const double NormalApproximationFrom = 1e9;

    /// <summary>The counts, if there is one for each named cell, each is in range, and not all are zero.</summary>
    public static Either<EmError, RealVector> Check(RealVector counts, IReadOnlyList<string> cells)
    {
        if (counts.Count != cells.Count)
        {
            var names = string.Join(", ", cells);
            return new EmError.InvalidData($"There must be {cells.Count} counts, for {names}, not {counts.Count}.");
        }

        for (var i = 0; i < counts.Count; i++)
        {
            if (counts[i] is >= 0 and <= LargestCount)
                continue;

            var message = Invariant($"The count of {cells[i]} is {counts[i]}; it must be from 0 to 1e15.");
            return new EmError.InvalidData(message) { Row = i + 1 };
        }

        return counts.Sum() > 0 ? counts : new EmError.InvalidData("Every count is zero, so there is nothing to fit.");
    }

    /// <summary>The table, if every observed value is a count.</summary>
    public static Either<EmError, Dataset> Require(Dataset data) =>
        data.Require(x => x >= 0 && x == Math.Floor(x), "a whole number, not negative");

    /// <summary>log((s + f)! / (s! f!)), which is −log B(s + 1, f + 1) − log(s + f + 1).</summary>
    public static double LogBinomial(double s, double f) =>
        s == 0 || f == 0 ? 0 : -MathNet.Numerics.SpecialFunctions.BetaLn(s + 1, f + 1) - Math.Log(s + f + 1);

    /// <summary>
    /// Draws an index in proportion to the weights. Rounding cannot make it one whose weight is zero.
    /// </summary>
    public static int DrawIndex(Random random, ReadOnlySpan<double> weights)
    {
        var remaining = random.NextDouble() * FixedOrderSum.Sum(weights);
        var picked = 0;
        for (var i = 0; i < weights.Length && remaining >= 0; i++)
        {
            if (weights[i] > 0)
            {
                remaining -= weights[i];
                picked = i;
            }
        }
        return picked;
    }

    /// <summary>A Poisson count of any mean. MathNet's sampler refuses zero and returns an int.</summary>
    public static double Poisson(Random random, double mean)
    {
        if (mean <= 0)
            return 0;
        if (mean < NormalApproximationFrom)
            return Distributions.Poisson.Sample(random, mean);
        return Math.Round(Distributions.Normal.Sample(random, mean, Math.Sqrt(mean)));
    }
}
