using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>A negative binomial distribution, whose variance is μ + αμ². R calls 1/α the size, or theta.</summary>
/// <param name="Mean">μ.</param>
/// <param name="Dispersion">α. At zero the distribution is Poisson.</param>
public sealed record NegativeBinomialParameters([Positive] double Mean, [Positive] double Dispersion);

/// <summary>A Poisson count whose rate is gamma, with the shape r = 1/α and the mean μ.</summary>
internal sealed record NegativeBinomialFamily()
    : DensityFamily<NegativeBinomialParameters>(
        "negative-binomial",
        new(LogDensity, Sample, own => [own.Mean], Coordinates.FromType<NegativeBinomialParameters>()!),
        new(1, 1),
        Best
    )
{
    /// <summary>
    /// Below this α is taken as zero. It then adds less than rounding to the variance of any likely count.
    /// </summary>
    private const double LeastDispersion = 1e-10;

    /// <summary>Above this nearly every count is zero.</summary>
    private const double MostDispersion = 1e6;

    internal override StepKind KindOfUpdate => StepKind.Maximize;

    internal override IEnumerable<Outcome> Outcomes => [Outcome.OfCounts(Data.Names[0], Data.Columns[0])];

    internal override IEnumerable<Warning> BoundaryWarnings(
        ValueList<NegativeBinomialParameters> components,
        ComponentNoun noun
    ) =>
        from k in Enumerable.Range(0, components.Count)
        where components[k].Dispersion == 0
        let message = $"{noun.Numbered(k)} varies no more than a Poisson count, "
            + "so its dispersion is zero and has no standard error."
        select new Warning(WarningKind.Boundary, message) { Parameters = [$"dispersion[{k + 1}]"] };

    private protected override Either<EmError, Dataset> Encode(Dataset rows) =>
        RequireColumns(rows, 1, "one column").Bind(Counts.Require);

    /// <summary>
    /// log Γ(x + r) − log Γ(r) − log x! + x log αμ − (x + r) log(1 + αμ), in a form that holds as α → 0.
    /// </summary>
    private static double LogDensity(RealVector row, NegativeBinomialParameters own)
    {
        var (x, mean, alpha) = (row[0], own.Mean, own.Dispersion);
        var common = Formulas.XLogY(x, mean) - SpecialFunctions.GammaLn(x + 1);
        return alpha < LeastDispersion
            ? common - mean
            : common + GammaSeries.LogGammaRatio(1 / alpha, x) - (x + 1 / alpha) * SpecialFunctions.Log1p(alpha * mean);
    }

    /// <summary>
    /// μ is the mean. The likelihood has one maximum in α, which is zero unless the variance exceeds μ.
    /// </summary>
    private static NegativeBinomialParameters Best(
        IReadOnlyList<Weighted<RealVector>> rows,
        NegativeBinomialParameters current
    )
    {
        var n = rows.Sum(row => row.Weight);
        var mean = rows.Sum(row => row.Weight * row.Value[0]) / n;
        var excess = rows.Sum(row => row.Weight * Math.Pow(row.Value[0] - mean, 2)) / n - mean;
        if (!(excess > LeastDispersion * mean * mean))
            return new(mean, 0);

        // The slope in r is Σ w (ψ(x + r) − ψ(r) − log(1 + μ/r)). It is scaled by r² so that it does not vanish.
        double Term(double x, double r) =>
            GammaSeries.LogLessDigamma(r)
            - GammaSeries.LogLessDigamma(x + r)
            + SpecialFunctions.Log1p((x - mean) / (r + mean))
            - (x - mean) / (r + mean);
        double Slope(double r) => r * r * rows.Sum(row => row.Weight * Term(row.Value[0], r)) / n;

        return new(mean, 1 / Climb.ToPeak(Slope, mean * mean / excess, 1 / MostDispersion, 1 / LeastDispersion));
    }

    private static RealVector Sample(RealVector like, NegativeBinomialParameters own, Random random)
    {
        var size = 1 / own.Dispersion;
        var factor = own.Dispersion < LeastDispersion ? 1 : EmFunctional.Draw.Gamma(random, size, size);
        return [Counts.Poisson(random, factor * own.Mean)];
    }
}
