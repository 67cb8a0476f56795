namespace EmFunctional.Models;

/// <summary>Chooses among models of one table.</summary>
public static class Choose
{
    /// <summary>The <see cref="Search{TModel, TParams, TStats}"/> with its defaults.</summary>
    /// <param name="specs">The models to try, such as one for each size.</param>
    /// <param name="data">The rows.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="constrain">Gives each model a prior or holds. The criteria do not count what is held.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<Candidate<TModel, TParams>>> Among<TModel, TParams, TStats>(
        IEnumerable<Spec<TModel, TParams, TStats>> specs,
        Dataset data,
        Criterion criterion = Criterion.Bic,
        Func<TModel, Model<TParams, TStats>>? constrain = null,
        int threads = 0
    )
        where TModel : Model<TParams, TStats>, ISized<TParams> =>
        new Search<TModel, TParams, TStats>(criterion, constrain, threads).Among(specs, data);
}

/// <summary>
/// Fits several models and ranks them. One that converged without a spurious component beats any other. Those that the
/// data cannot support are left out.
/// </summary>
/// <param name="Criterion">What to minimise.</param>
/// <param name="Constrain">Gives each model a prior or holds. The criteria do not count what is held.</param>
/// <param name="Threads">The most threads to use; 0 means every core.</param>
public sealed record Search<TModel, TParams, TStats>(
    Criterion Criterion = Criterion.Bic,
    Func<TModel, Model<TParams, TStats>>? Constrain = null,
    int Threads = 0
)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>Up to this many rows, trying every structure takes a few seconds.</summary>
    private const int MostRowsForAllStructures = 10_000;

    /// <summary>Enough to tell the shapes of the larger clusters.</summary>
    private const int RowsOfShortlist = 2000;

    /// <summary>
    /// How to fit a constrained model, given a rule to add to its own. The rule ends a fit which after 200 iterations
    /// still trails the best so far by 10. A mixture that short runs show to have no chance is returned as they left
    /// it.
    /// </summary>
    public Func<Model<TParams, TStats>, Stop, Either<EmError, Fit<TParams>>>? Fit { get; init; }

    /// <summary>The randomness of the starts.</summary>
    public Seed Seed { get; init; }

    /// <summary>Called from any thread with the share of the models that have had a round of short runs.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>Ends the search with the fits so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Where models are fitted in turn, ends the search once the size is this far past the best.</summary>
    public int? Patience { get; init; }

    /// <summary>
    /// Whether larger sizes of the same specs are tried too, for as long as the best is at the end of the range.
    /// From 10,000 rows on, models that are fitted in turn then have a <see cref="Patience"/> of two.
    /// </summary>
    public bool GoesOn { get; init; }

    /// <summary>
    /// Binds each spec to the data. Of those that are the same model, only the first is fitted. Among several sizes, a
    /// normal family that names no structure stands for all 14, and any outliers are set apart as noise.
    /// </summary>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public Either<EmError, ValueList<Candidate<TModel, TParams>>> Among(
        IEnumerable<Spec<TModel, TParams, TStats>> specs,
        Dataset data
    ) => Among(Shortlist([.. specs], data), (spec, threads) => spec.Bind(data, threads), spec => spec.KeyOn(data));

    /// <summary>The same for models that have their data. Each is made only when the search comes to it.</summary>
    public Either<EmError, ValueList<Candidate<TModel, TParams>>> Among(IEnumerable<Either<EmError, TModel>> models) =>
        new Contest<TModel, TParams, TStats>(this).Run(models);

    /// <summary>The same for specs whose data is not one table.</summary>
    internal Either<EmError, ValueList<Candidate<TModel, TParams>>> Among<TOnTable>(
        IEnumerable<Spec<TOnTable, TParams, TStats>> specs,
        Func<Spec<TOnTable, TParams, TStats>, int, Either<EmError, TModel>> bind,
        Func<Spec<TOnTable, TParams, TStats>, object> keyOf
    )
        where TOnTable : Model<TParams, TStats> =>
        new Rounds<TOnTable, TModel, TParams, TStats>(this, some =>
            Among(some.DistinctBy(keyOf).Select(spec => bind(spec, Threads)))
        ).Run([.. specs]);

    /// <summary>On a large table, a sample picks the few structures that are tried on all the rows.</summary>
    internal IEnumerable<Spec<TModel, TParams, TStats>> Shortlist(Spec<TModel, TParams, TStats>[] specs, Dataset data)
    {
        var hasChoice = specs.DistinctBy(spec => spec.Size).Count() > 1 && specs.Any(spec => spec.Variants.Count() > 1);
        if (data.RowCount <= MostRowsForAllStructures || !hasChoice || !specs.All(spec => spec.HasIndependentRows))
            return specs;

        var sample = data.Subsample(RowsOfShortlist, Seed);
        var quick = new Search<TModel, TParams, TStats>(Criterion, Threads: Threads)
        {
            Fit = (model, hopeless) => model.Fit(stop: Stop.Default | hopeless, starts: 1, cancellation: Cancellation),
            Seed = Seed,
            Cancellation = Cancellation,
        };
        var all = specs.SelectMany(spec => spec.Variants).DistinctBy(spec => spec.KeyOn(sample));
        return quick.Among(all.Select(spec => spec.Bind(sample, Threads))).TryGet(out var ranked, out _)
            ? specs.SelectMany(spec => spec.VariantsNear(ranked[0].Model))
            : specs;
    }

    internal Candidate<TModel, TParams>? BestOf(IEnumerable<Candidate<TModel, TParams>> candidates) =>
        candidates.MinBy(candidate => (candidate.Flaws, candidate.RankBy(Criterion)));

    /// <summary>Behind the winner, a fit that was cut short keeps its place by its score.</summary>
    internal ValueList<Candidate<TModel, TParams>> InOrder(IEnumerable<Candidate<TModel, TParams>> candidates)
    {
        var winner = BestOf(candidates);
        return
        [
            .. candidates.OrderBy(own =>
                (!ReferenceEquals(own, winner), own.IsSound ? 0 : own.Flaws, own.RankBy(Criterion))
            ),
        ];
    }
}
