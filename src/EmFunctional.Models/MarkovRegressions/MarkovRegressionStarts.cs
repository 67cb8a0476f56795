namespace EmFunctional.Models;

/// <summary>
/// The starts of a hidden Markov model of regressions. Most are those of the mixture. The others give stretches of time
/// to the states, which shows regimes that differ only slightly but last.
/// </summary>
internal sealed class MarkovRegressionStarts(GlmMixtureDefinition regressions, HiddenChain chain)
{
    /// <summary>The mixture has 14 kinds of start, and each then comes up twice.</summary>
    private const int DefaultStarts = 42;

    /// <summary>One start in this many is by stretches of time.</summary>
    private const int StartsPerStretches = 3;

    /// <summary>Such a start has from one to this many stretches for each state.</summary>
    private const int MostStretchesPerState = 4;

    /// <summary>This share of each step is spread over all the states, so that none starts collapsed.</summary>
    private const double SpreadShare = 0.01;

    private readonly GlmMixtureStarts ofMixture = new(regressions);

    public int Count => chain.StateCount == 1 ? 1 : DefaultStarts;

    public Either<EmError, MarkovParameters<GlmComponent>> Start(int index, Seed seed)
    {
        var (round, place) = Math.DivRem(index, StartsPerStretches);
        var isByTime = place == StartsPerStretches - 1;
        var mixture = isByTime ? ByStretches(round, seed.CreateRandom()) : ofMixture.Start(index - round, seed);
        return mixture.Map(own => chain.Start(own.Components, index, seed, isPersistent: isByTime || round % 2 == 0));
    }

    /// <summary>Cuts the steps at drawn places, and gives the stretches to the states in turn.</summary>
    private Either<EmError, GlmMixtureParameters> ByStretches(int round, Random random)
    {
        var k = chain.StateCount;
        var sample = regressions.Sample;
        var stretches = k * (1 + round % MostStretchesPerState);
        int[] cuts = [.. Enumerable.Range(1, stretches - 1).Select(_ => random.Next(sample.Rows.Count))];

        double Membership(int step, int state) =>
            SpreadShare / k + (cuts.Count(cut => cut <= step) % k == state ? 1 - SpreadShare : 0);

        ValueList<GlmComponent> pooled = [.. Enumerable.Repeat(sample.Pooled, k)];
        return regressions.UpdateComponents(sample.WithMemberships(k, Membership), new(pooled));
    }
}
