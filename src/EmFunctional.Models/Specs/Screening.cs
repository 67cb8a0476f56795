namespace EmFunctional.Models;

/// <summary>
/// The short runs by which a search finds out which of its models deserve a whole fit. They share what they learn: a
/// size starts from a split of the size below, and the leader's clusters are offered to its neighbours.
/// </summary>
/// <param name="entrants">Every family and size.</param>
/// <param name="seed">The randomness of the starts.</param>
/// <param name="threads">The most threads to use.</param>
/// <param name="cancellation">Ends each run at once.</param>
internal sealed class Screening<TModel, TParams, TStats>(
    IReadOnlyList<Entrant<TModel, TParams, TStats>> entrants,
    Seed seed,
    int threads,
    CancellationToken cancellation
)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>Enough to rank two starts of one model, and to see a model that is far behind.</summary>
    private const int FirstIterations = 4;

    /// <summary>On a sample iterations are cheap, and each saves one on all the rows.</summary>
    private const int IterationsOnSample = 20;

    /// <summary>An accelerated run has mostly shown where it is heading by then.</summary>
    private const int LaterIterations = 60;

    /// <summary>A run that gains less than this twice in a row is near enough to its maximum to be ranked.</summary>
    private const double SlightGain = 0.02;

    /// <summary>So many sizes get their first starts side by side. More would keep a cancellation waiting.</summary>
    private const int SizesAtOnce = 4;

    private static readonly Stop Slowed = Stop.Scan(
        "slowed",
        memory: 0,
        (quiet, before, after) => after.Objective - before.Objective < SlightGain ? quiet + 1 : 0,
        quiet => quiet >= 2,
        Status.Abandoned
    );

    /// <summary>
    /// Gives each model a few iterations. The families do not depend on one another, and share the threads.
    /// </summary>
    public void Begin(Action<double>? progress)
    {
        var begun = 0;
        void Count() => progress?.Invoke((double)Interlocked.Increment(ref begun) / entrants.Count);

        var families = entrants.GroupBy(entrant => entrant.Screened!.Kind).ToArray();
        SideBySide(families, sizes =>
        {
            BeginSizes([.. sizes.OrderBy(entrant => entrant.Plain.Size)], Count);
            return sizes;
        });
    }

    /// <summary>Runs a model on, for as long as it has some hope of reaching a score.</summary>
    public void Continue(Entrant<TModel, TParams, TStats> entrant, double score)
    {
        if (entrant is not { IsFinal: false, Best: { Fit: { IsUnfinished: true } fit } })
            return;

        var stop = Slowed | Stop.After(LaterIterations).AsAbandoned() | Stop.OutOfReach(entrant.ObjectiveFor(score));
        entrant.Replace(entrant.Model.Fit(fit.Parameters, stop: stop, cancellation: cancellation));
    }

    /// <summary>
    /// Starts the other families of the leader's size, and its own family's next sizes, from the leader's fit.
    /// </summary>
    public void Spread(Entrant<TModel, TParams, TStats> leader, double score)
    {
        leader.HasSpread = true;
        Offer(leader, entrants, score);
    }

    /// <summary>
    /// Starts each size from the best fit of the size below, up to the leader's. A small cluster that one structure can
    /// hold may otherwise be taken by several components of another.
    /// </summary>
    public void Climb(double score)
    {
        var leader = entrants.MinBy(entrant => entrant.Score)!;
        foreach (
            var ofSize in entrants
                .Where(entrant => entrant.Plain.Size < leader.Plain.Size)
                .GroupBy(entrant => entrant.Plain.Size)
        )
        {
            if (ofSize.MinBy(entrant => entrant.Score) is { Best.IsSound: true } best)
                Offer(best, entrants.Where(entrant => entrant.Plain.Size == ofSize.Key + 1), score);
        }
    }

    private void Offer(
        Entrant<TModel, TParams, TStats> leader,
        IEnumerable<Entrant<TModel, TParams, TStats>> others,
        double score
    )
    {
        var fitted = leader.Best!.Fit.Parameters;
        foreach (
            var entrant in others.Where(entrant => entrant != leader && !entrant.IsFinal && entrant.Best is not null)
        )
        {
            foreach (var start in entrant.Screened!.StartsFrom(leader.Plain, fitted, seed))
            {
                var bar = entrant.ObjectiveFor(Math.Min(score, entrant.Score));
                var stop = Slowed | Stop.After(LaterIterations).AsAbandoned() | Stop.OutOfReach(bar);
                entrant.Offer(entrant.Model.Fit(start, stop: stop, cancellation: cancellation));
            }
        }
    }

    /// <summary>
    /// The sizes of one family, from the least. Each tries its own first start, and a split of the last.
    /// </summary>
    private void BeginSizes(Entrant<TModel, TParams, TStats>[] sizes, Action count)
    {
        Candidate<TModel, TParams>? smaller = null;
        var prepared = sizes.Chunk(SizesAtOnce).SelectMany(some => SideBySide(some, Prepare));
        foreach (var (entrant, onSample, first) in prepared)
        {
            var origin = onSample as IScreened<TModel, TParams> ?? entrant.Screened!;
            var splits = smaller is null ? [] : origin.StartsFrom(smaller.Model, smaller.Fit.Parameters, seed).Take(1);
            Either<EmError, TParams>[] starts = [first, .. splits];

            foreach (var start in onSample is null ? starts : [BestOn(onSample, starts)])
                entrant.Offer(start.Bind(valid => FirstRun(entrant.Model, valid)));

            smaller = entrant.Best;
            count();
            if (cancellation.IsCancellationRequested)
                return;
        }
    }

    private Prepared Prepare(Entrant<TModel, TParams, TStats> entrant)
    {
        var onSample = entrant.Screened!.OnSample(seed);
        var origin = onSample as IScreened<TModel, TParams> ?? entrant.Screened;
        return new(entrant, onSample, origin.FirstStart(seed));
    }

    private TResult[] SideBySide<T, TResult>(T[] items, Func<T, TResult> compute) =>
        Chunks.Map(items.Length, index => compute(items[index]), threads);

    private Either<EmError, Fit<TParams>> FirstRun(Model<TParams, TStats> model, TParams start) =>
        model.Fit(start, model.Schedule, Stop.After(FirstIterations).AsAbandoned(), cancellation: cancellation);

    private Either<EmError, TParams> BestOn(TModel model, Either<EmError, TParams>[] starts)
    {
        TParams[] valid = [.. starts.Successes()];
        if (valid.Length == 0)
            return starts[0];

        var stop = Slowed | Stop.After(IterationsOnSample).AsAbandoned();

        var fits = SideBySide(valid, start => model.Fit(start, stop: stop, cancellation: cancellation)).Successes();
        return fits.Where(fit => fit.Failure is null).MaxBy(fit => fit.Objective) is { } best
            ? best.Parameters
            : valid[0];
    }

    /// <summary>A model, the same on a sample if the data are large, and its first start.</summary>
    private sealed record Prepared(
        Entrant<TModel, TParams, TStats> Entrant,
        TModel? OnSample,
        Either<EmError, TParams> First
    );
}
