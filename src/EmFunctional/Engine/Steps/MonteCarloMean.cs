namespace EmFunctional;

/// <summary>
/// The Monte Carlo E-step: the mean statistics of some draws of the missing data. They are independent where the model
/// has a sampler, and successive states where it has a Markov chain.
/// </summary>
internal static class MonteCarloMean
{
    /// <summary>
    /// The cost assumed for one draw of all the missing data, in the units of <see cref="Chunks.Fold"/>.
    /// </summary>
    private const double WorkPerDraw = 20_000;

    /// <summary>The mean, and the state in which the draws leave the chain, if there is one.</summary>
    public static (TStats Mean, object? Chain) Of<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams parameters,
        object? chain,
        int draws,
        Seed seed,
        int threads
    )
    {
        var monoid = Monoid<TStats>.Derived!;
        TStats Draw(int index)
        {
            if (model.Pieces.Chain is not { } move)
                return model.Pieces.Sampler!(parameters, seed.Split(index));

            (var statistics, chain) = move(parameters, chain, seed.Split(index));
            return statistics;
        }
        TStats SumOfDraws(int from, int to) => monoid.Sum([.. Enumerable.Range(from, to - from).Select(Draw)]);

        var sum = Chunks.Fold(draws, WorkPerDraw, SumOfDraws, monoid.Merge, ThreadsFor(model, threads));
        return (monoid.Scale(sum, 1.0 / draws), chain);
    }

    /// <summary>A chain's draws must be made in order, as they are on one thread.</summary>
    public static int ThreadsFor<TParams, TStats>(Model<TParams, TStats> model, int threads) =>
        model.Pieces.Chain is null ? threads : 1;
}
