namespace EmFunctional;

/// <summary>
/// Tests several claims with few draws, and draws more only while the evidence is unclear. A first small sample picks
/// the most doubtful claim. That one alone is then tried on ever larger samples of new draws, until it is either
/// plausible or refuted.
/// </summary>
/// <remarks>
/// A true claim must be off on the same side by one error in the second sample and by six in a later one, which for
/// normal means has a chance of 2 in 10¹⁰. Skewed draws and estimated errors raise that, and the stated rate of false
/// alarms, one case in a million, leaves room for them.
/// </remarks>
internal static class SequentialTest
{
    /// <summary>Each sample is this many times the last, which doubles the evidence against a false claim.</summary>
    private const int Growth = 4;

    /// <summary>A claim is refuted when it is off by this many Monte Carlo errors.</summary>
    private const double Refuting = 6;

    /// <summary>The samples before this one are too small for their means to be taken as normal.</summary>
    private const int FirstDecisiveRound = 2;

    /// <summary>A chain too slow for the first sample gets a longer one, up to this.</summary>
    private const int LargestFirstSample = 16_384;

    /// <summary>For each sample in turn, the number of errors below which the claim is plausible.</summary>
    private static readonly double[] Plausible = [2, 1, 2, 3, Refuting];

    /// <param name="firstDraws">The size of the first sample.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="sample">A number of draws and a seed → the claims, always in the same order.</param>
    public static Finding Run(int firstDraws, Seed seed, Func<int, Seed, IEnumerable<Claim>> sample)
    {
        Claim[] claims = [.. sample(firstDraws, seed.Split(0))];
        if (claims.Any(claim => double.IsPositiveInfinity(claim.Observed.Error)))
        {
            return firstDraws < LargestFirstSample
                ? Run(Growth * firstDraws, seed.Split(-1), sample)
                : new Finding.Discarded("The chain mixes too slowly to be checked.");
        }
        if (claims.Length == 0)
            return Finding.Fine;

        var (doubtful, first) = claims.Index().MaxBy(entry => entry.Item.Excess(entry.Item.Side));
        if (first.Excess(first.Side) < Plausible[0])
            return Finding.Fine;

        var draws = firstDraws;
        for (var round = 1; round < Plausible.Length; round++)
        {
            draws *= Growth;
            var claim = sample(draws, seed.Split(round)).ElementAt(doubtful);
            var excess = claim.Excess(first.Side);
            if (excess < Plausible[round])
                break;
            if (excess >= Refuting && round >= FirstDecisiveRound)
                return claim.Refutation();
        }
        return Finding.Fine;
    }
}
