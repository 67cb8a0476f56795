using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>An estimate combined over multiple imputations by Rubin's rules (Rubin 1987).</summary>
public sealed record Pooled
{
    internal Pooled(Estimate estimate, double degreesOfFreedom, double fractionMissing) =>
        (Estimate, DegreesOfFreedom, FractionMissing) = (estimate, degreesOfFreedom, fractionMissing);

    /// <summary>The mean estimate, with the root of the total variance and a t interval.</summary>
    public Estimate Estimate { get; }

    /// <summary>Those of Barnard and Rubin (1999); infinite where nothing is missing and the complete data had no limit.</summary>
    public double DegreesOfFreedom { get; }

    /// <summary>The fraction of information that is missing.</summary>
    public double FractionMissing { get; }

    /// <summary>Combines the estimates of one quantity, one from each completed data set.</summary>
    /// <param name="estimates">At least two, each with a standard error.</param>
    /// <param name="completeDegreesOfFreedom">Those that the analysis would have had with nothing missing, such as n − p.</param>
    /// <param name="level">The interval's coverage.</param>
    public static Either<EmError, Pooled> FromEstimates(
        IEnumerable<Estimate> estimates,
        double completeDegreesOfFreedom = double.PositiveInfinity,
        double level = 0.95
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(completeDegreesOfFreedom);
        if (level is not (> 0 and < 1))
            throw new ArgumentOutOfRangeException(nameof(level), level, "It must lie between 0 and 1.");
        var all = estimates.ToArray();
        if (all.Length < 2)
            return new EmError.InvalidData("Pooling needs at least two imputations.");
        if (
            Array.FindIndex(all, one =>
                !(one.StandardError > 0 && double.IsFinite(one.Value + one.StandardError.Value))
            )
            is >= 0
                and var bad
        )
            return new EmError.InvalidData(
                $"{all[bad].Name} has no finite estimate and standard error in imputation {bad + 1}."
            )
            {
                Row = bad + 1,
            };

        var (mean, between) = all.Select(one => one.Value).MeanVariance();
        var added = (1 + 1.0 / all.Length) * between;
        var total = all.Average(one => Math.Pow(one.StandardError!.Value, 2)) + added;
        var (lambda, complete) = (added / total, completeDegreesOfFreedom);
        var observed = double.IsFinite(complete) ? (complete + 1) / (complete + 3) * complete * (1 - lambda) : complete;
        var df = 1 / (lambda * lambda / (all.Length - 1) + 1 / observed);
        var reach =
            Math.Sqrt(total)
            * (df > 1e6 ? Normal.InvCDF(0, 1, (1 + level) / 2) : StudentT.InvCDF(0, 1, df, (1 + level) / 2));
        return new Pooled(
            new(all[0].Name, mean, Math.Sqrt(total), mean - reach, mean + reach),
            df,
            lambda + (1 - lambda) * 2 / (df + 3)
        );
    }
}
