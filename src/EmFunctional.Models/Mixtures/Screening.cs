namespace EmFunctional.Models;

/// <summary>
/// The short runs by which a search finds out which of its models deserve a whole fit. They share what they learn: a
/// size starts from a split of the size below, and the leader's clusters are offered to its neighbours.
/// </summary>
/// <param name="entrants">Every family and size.</param>
/// <param name="seed">The randomness of the starts.</param>
/// <param name="threads">The most threads to use.</param>
/// <param name="cancellation">Ends each run at once.</param>
internal sealed class Screening<T>(Entrant<T>[] entrants, Seed seed, int threads, CancellationToken cancellation)
{
    /// <summary>Enough to rank two starts of one model, and to see a model that is far behind.</summary>
    private const int FirstIterations = 4;

    /// <summary>On a sample iterations are cheap, and each saves one on all the rows.</summary>
    private const int IterationsOnSample = 20;

    /// <summary>An accelerated run has mostly shown where it is heading by then.</summary>
    private const int LaterIterations = 60;

    /// <summary>A run that gains less than this twice in a row is near enough to its maximum to be ranked.</summary>
    private const double SlightGain = 0.02;

    /// <summary>The leader's size is tried from this many splits or merges of each neighbour.</summary>
    private const int StartsFromNeighbour = 2;

    private static readonly Stop Slowed = Stop.Scan(
        "slowed",
        memory: 0,
        (quiet, before, after) => after.Objective - before.Objective < SlightGain ? quiet + 1 : 0,
        quiet => quiet >= 2,
        Status.IterationLimit
    );

    /// <summary>
    /// Gives each model a few iterations. The families do not depend on one another, and share the threads.
    /// </summary>
    public void Begin()
    {
        var families = entrants
            .GroupBy(entrant => entrant.Mixture.Family.ModelKey(components: 2, columns: 2))
            .ToArray();
        int BeginFamilies(int from, int to)
        {
            foreach (var sizes in families[from..to])
                BeginSizes([.. sizes.OrderBy(entrant => entrant.Mixture.Components)]);
            return to - from;
        }

        Chunks.Fold(families.Length, workPerRow: double.PositiveInfinity, BeginFamilies, (a, b) => a + b, threads);
    }

    /// <summary>Runs a model on, for as long as it has some hope of reaching a score.</summary>
    public void Continue(Entrant<T> entrant, double score)
    {
        if (entrant is not { IsFinal: false, Best: { Fit: { Status: Status.IterationLimit } fit } })
            return;

        var stop = Slowed | Stop.After(LaterIterations) | Stop.OutOfReach(entrant.ObjectiveFor(score));
        entrant.Replace(entrant.Model.Fit(fit.Parameters, stop: stop, cancellation: cancellation));
    }

    /// <summary>
    /// Starts the other families of the leader's size, and its own family's next sizes, from the leader's fit.
    /// </summary>
    public void Spread(Entrant<T> leader, double score)
    {
        leader.HasSpread = true;
        var source = leader.Mixture.Definition;
        var fitted = leader.Best!.Fit.Parameters;

        IEnumerable<MixtureParameters<T>> StartsFor(MixtureDefinition<T> target)
        {
            if (target.ComponentCount == source.ComponentCount)
                return target.StartLike(source, fitted).RightToSeq();

            var isNextSize =
                Math.Abs(target.ComponentCount - source.ComponentCount) == 1 && AreOfOneFamily(target, source);
            return isNextSize ? target.StartsFromNeighbour(fitted, seed).Take(StartsFromNeighbour) : [];
        }

        foreach (
            var entrant in entrants.Where(entrant => entrant != leader && !entrant.IsFinal && entrant.Best is not null)
        )
        {
            foreach (var start in StartsFor(entrant.Mixture.Definition))
            {
                var bar = entrant.ObjectiveFor(Math.Min(score, entrant.Score));
                var stop = Slowed | Stop.After(LaterIterations) | Stop.OutOfReach(bar);
                entrant.Offer(entrant.Model.Fit(start, stop: stop, cancellation: cancellation));
            }
        }
    }

    private static bool AreOfOneFamily(MixtureDefinition<T> first, MixtureDefinition<T> second) =>
        first.Family.ModelKey(components: 2, columns: 2).Equals(second.Family.ModelKey(components: 2, columns: 2));

    /// <summary>
    /// The sizes of one family, from the least. Each tries its own first start, and a split of the last.
    /// </summary>
    private void BeginSizes(Entrant<T>[] sizes)
    {
        MixtureParameters<T>? smaller = null;
        foreach (var entrant in sizes)
        {
            var whole = entrant.Mixture.Definition;
            var onSample = whole.NeedsPilot ? whole.OnPilotRows(seed).IfLeft(whole) : whole;

            var own = onSample.Start(index: 0, seed);
            var isNextSize = smaller?.Weights.Count == whole.ComponentCount - 1;
            var splits = isNextSize ? onSample.StartsFromNeighbour(smaller!, seed).Take(1) : [];
            Either<EmError, MixtureParameters<T>>[] starts = [own, .. splits];

            foreach (var start in whole.NeedsPilot ? [BestOnSample(onSample, starts)] : starts)
                entrant.Offer(start.Bind(valid => FirstRun(entrant.Model, valid)));

            smaller = entrant.Best?.Fit.Parameters;
            if (cancellation.IsCancellationRequested)
                return;
        }
    }

    private Either<EmError, Fit<MixtureParameters<T>>> FirstRun(
        Model<MixtureParameters<T>, MixtureStatistics> model,
        MixtureParameters<T> start
    ) => model.Fit(start, model.Schedule, Stop.After(FirstIterations), cancellation: cancellation);

    private Either<EmError, MixtureParameters<T>> BestOnSample(
        MixtureDefinition<T> onSample,
        Either<EmError, MixtureParameters<T>>[] starts
    )
    {
        MixtureParameters<T>[] valid = [.. starts.Rights()];
        if (valid.Length == 0)
            return starts[0];

        var stop = Slowed | Stop.After(IterationsOnSample);
        var model = onSample.ToModel();
        var fits = valid.Select(start => model.Fit(start, stop: stop, cancellation: cancellation)).Rights();
        return fits.Where(fit => fit.Failure is null).MaxBy(fit => fit.Objective)?.Parameters ?? valid[0];
    }
}
