namespace EmFunctional;

// How the laws get statistics from a model, whether its E-step is exact, variational or drawn.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// One draw may leave a component empty, which an M-step need not cope with. A mean of these seldom does.
    /// </summary>
    private const int DrawsPerEstep = 20;

    /// <summary>Before a chain's draws are used, this share of their number is thrown away.</summary>
    private const double ShareOfBurnIn = 0.25;

    private bool IsExact => model.Pieces.Estep is not null;

    private bool IsVariational => model.Pieces.ImproveBound is not null;

    private bool IsSampled => !IsExact && !IsVariational;

    private bool IsChain => model.Pieces.Chain is not null;

    private EmSchedule<TParams, TStats> MonteCarloEstep =>
        field ??= model.Has(Piece.Merge) ? model.Steps.MonteCarlo(_ => DrawsPerEstep, threads: 1) : model.Steps.Impute;

    /// <summary>The statistics that an M-step from these parameters would be given.</summary>
    private TStats StatisticsAt(TParams parameters)
    {
        if (IsExact)
            return model.Estep(parameters).OrThrow().Statistics;

        var estep = IsSampled ? MonteCarloEstep : model.Steps.E;
        var first = model.Trace(parameters, estep, seed.Split(SeedStream.Run)).First();
        return first.Failure is null ? first.Statistics : throw new EmException(first.Failure);
    }

    /// <summary>One E-step and one M-step.</summary>
    private TParams EmMap(TParams parameters) => model.Mstep(StatisticsAt(parameters), parameters).OrThrow();

    /// <summary>
    /// Two cycles on from the start. There Q is near its maximum and so curves downwards, and no boundary is near yet.
    /// </summary>
    private TParams PlausiblePoint() => EmMap(EmMap(NewStart()));

    /// <summary>Whether statistics that merge do so by adding each of their numbers, unlike centred moments.</summary>
    private static bool ArePlainSums(TStats statistics) =>
        Snapshot.Numbers(Monoid<TStats>.Derived!.Merge(statistics, statistics)) == 2 * Snapshot.Numbers(statistics);

    /// <summary>Q for fixed statistics, without the prior.</summary>
    private Func<TParams, double> QOf(TStats statistics) => parameters => model.Pieces.Q!(statistics, parameters);

    /// <summary>Draws of the complete data's statistics. Equal seeds give draws from the same random numbers.</summary>
    private IEnumerable<TStats> DrawsAt(TParams parameters, int count, Seed seeds) =>
        DrawsOf(model, parameters, count, seeds);

    private static IEnumerable<TStats> DrawsOf(Model<TParams, TStats> drawn, TParams parameters, int count, Seed seeds)
    {
        if (drawn.Pieces.Chain is not { } move)
            return Enumerable.Range(0, count).Select(i => drawn.Pieces.Sampler!(parameters, seeds.Split(i)));

        var first = (Statistics: default(TStats)!, State: drawn.Pieces.BeginEstepState!(parameters, seeds.Split(-1)));
        var sweeps = BurntInChain(first, (last, next) => move(parameters, last.State, next), count, seeds);
        return sweeps.Select(sweep => sweep.Statistics);
    }

    private static IEnumerable<T> BurntInChain<T>(T first, Func<T, Seed, T> move, int count, Seed seeds)
    {
        var burnIn = (int)(ShareOfBurnIn * count);
        var state = first;
        for (var i = 0; i < burnIn + count; i++)
        {
            state = move(state, seeds.Split(i));
            if (i >= burnIn)
                yield return state;
        }
    }

    private SampleMean MeanOfDraws(IEnumerable<double> values) =>
        IsChain ? SampleMean.OfChain(values) : SampleMean.Of(values);
}
