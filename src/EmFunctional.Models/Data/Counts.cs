namespace EmFunctional.Models;

/// <summary>Checks and draws of counts.</summary>
internal static class Counts
{
    public static Either<EmError, RealVector> Check(RealVector counts, IReadOnlyList<string> cells)
    {
        if (counts.Count != cells.Count)
            return new EmError.InvalidData(
                $"There must be {cells.Count} counts, for {string.Join(", ", cells)}, not {counts.Count}."
            );
        for (var i = 0; i < counts.Count; i++)
            if (!(counts[i] >= 0 && counts[i] <= 1e15))
                return new EmError.InvalidData(
                    Invariant($"The count of {cells[i]} is {counts[i]}; it must be from 0 to 1e15.")
                )
                {
                    Row = i + 1,
                };
        return counts.Sum() > 0 ? counts : new EmError.InvalidData("Every count is zero, so there is nothing to fit.");
    }

    /// <summary>An index, in proportion to the weights.</summary>
    public static int Pick(Random random, ReadOnlySpan<double> weights)
    {
        var (left, last) = (random.NextDouble() * FixedOrderSum.Sum(weights), 0);
        for (var i = 0; i < weights.Length && left >= 0; i++)
            if (weights[i] > 0)
                (left, last) = (left - weights[i], i);
        return last;
    }

    /// <summary>A Poisson count of any mean. MathNet's sampler refuses zero and returns an int.</summary>
    public static double Poisson(Random random, double mean) =>
        mean <= 0 ? 0
        : mean < 1e9 ? MathNet.Numerics.Distributions.Poisson.Sample(random, mean)
        : Math.Round(MathNet.Numerics.Distributions.Normal.Sample(random, mean, Math.Sqrt(mean)));
}
