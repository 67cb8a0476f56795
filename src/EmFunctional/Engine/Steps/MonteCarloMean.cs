namespace EmFunctional;

/// <summary>The Monte Carlo E-step: the mean statistics of independent draws of the missing data.</summary>
internal static class MonteCarloMean
{
    /// <summary>
    /// The cost assumed for one draw of all the missing data, in the units of <see cref="Chunks.Fold"/>.
    /// </summary>
    private const double WorkPerDraw = 20_000;

    public static TStats Of<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams parameters,
        int draws,
        Seed seed,
        int threads
    )
    {
        var monoid = Monoid<TStats>.Derived!;
        TStats Draw(int index) => model.Pieces.Sampler!(parameters, seed.Split(index));
        TStats SumOfDraws(int from, int to) => monoid.Sum([.. Enumerable.Range(from, to - from).Select(Draw)]);

        var sum = Chunks.Fold(draws, WorkPerDraw, SumOfDraws, monoid.Merge, threads);
        return monoid.Scale(sum, 1.0 / draws);
    }
}
