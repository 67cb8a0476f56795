namespace EmFunctional.Models;

/// <summary>
/// The work of one search. Where the models allow it, short runs rank them, and only those near the top get a whole
/// fit.
/// </summary>
internal sealed class Contest<TModel, TParams, TStats>(Search<TModel, TParams, TStats> search)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    /// <summary>After the leader, a whole fit goes to models whose short runs trail it by less than this.</summary>
    private const double LeastMargin = 20;

    /// <summary>
    /// The same on a table small enough for more than the fewest finalists. Its maxima turn on where a few rows go,
    /// which short runs often get wrong.
    /// </summary>
    private const double LeastMarginOnSmallTable = 40;

    /// <summary>
    /// Where whole fits have gained much over short runs, the margin is this many times the largest gain.
    /// </summary>
    private const double MarginOverGain = 1.5;

    /// <summary>
    /// So many models get a whole fit at most, besides one that then leads, on a table of a thousand rows.
    /// </summary>
    private const double FinalistsTimesRows = 2000;

    private const int FewestFinalists = 2;

    private const int MostFinalists = 8;

    /// <summary>On a table of up to this many cells, every size of one family is run until it converges.</summary>
    private const int SmallTableCells = 5000;

    /// <summary>
    /// With so many rows, the sizes on the way to a better one gain more than they cost. With fewer they may not, as
    /// where many tight lines lie side by side.
    /// </summary>
    private const int RowsThatShowEachGain = 10_000;

    /// <summary>An open range of sizes that are fitted in turn then ends after this many have gained nothing.</summary>
    private const int PatienceOnManyRows = 2;

    private readonly List<Entrant<TModel, TParams, TStats>> entrants = [];
    private readonly List<EmError> refusals = [];
    private double margin;

    private double BestScore => entrants.Min(entrant => entrant.Score);

    private IEnumerable<Candidate<TModel, TParams>> Candidates =>
        entrants.Select(entrant => entrant.Best).OfType<Candidate<TModel, TParams>>();

    private IEnumerable<EmError> Failures =>
        entrants.Select(entrant => entrant.Failure).OfType<EmError>().Concat(refusals);

    private Candidate<TModel, TParams>? Winner => search.BestOf(Candidates);

    private bool IsCancelled =>
        search.Cancellation.IsCancellationRequested
        || Candidates.Any(candidate => candidate.Fit.Status == Status.Cancelled);

    /// <summary>The candidates, best first; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<Candidate<TModel, TParams>>> Run(IEnumerable<Either<EmError, TModel>> models)
    {
        foreach (var made in models)
        {
            if (made.TryGet(out var model, out var refusal))
                entrants.Add(new(model, search));
            else
                refusals.Add(refusal);
            if (model is not null && entrants[^1].Screened is null)
                FitWhole(entrants[^1]);

            // A search that has lost its rows has chosen nothing, and gives the fit that it was making.
            if (Candidates.FirstOrDefault(candidate => candidate.Fit.Status == Status.Unavailable) is { } last)
                return ValueList.Of(last);
            if (Failures.OfType<EmError.Unavailable>().FirstOrDefault() is { } outage)
                return outage;
            if (IsCancelled || (model is not null && model.Size - Winner?.Size >= PatienceFor(model)))
                break;
        }

        ArgumentOutOfRangeException.ThrowIfZero(entrants.Count + refusals.Count, nameof(models));
        if (entrants.Count > 1 && entrants.All(entrant => !entrant.IsFinal))
            ScreenAndFit(new(entrants, search.Seed, search.Threads, search.Cancellation));
        else
            entrants.FindAll(entrant => !entrant.IsFinal).ForEach(FitWhole);
        return Ranked();
    }

    private int? PatienceFor(TModel model) =>
        search.Patience ?? (search.GoesOn && model.SampleSize >= RowsThatShowEachGain ? PatienceOnManyRows : null);

    private void ScreenAndFit(Screening<TModel, TParams, TStats> screening)
    {
        var data = entrants[0].Screened!.Data;
        var finalists = (int)Math.Clamp(FinalistsTimesRows / data.RowCount, FewestFinalists, MostFinalists);
        margin = finalists > FewestFinalists ? LeastMarginOnSmallTable : LeastMargin;

        screening.Begin(search.Progress);
        ContinueAll(screening);
        screening.Climb(BestScore + margin);
        var isOneFamily = entrants.DistinctBy(entrant => entrant.Screened!.Kind).Count() == 1;
        if (isOneFamily && (double)data.RowCount * data.ColumnCount <= SmallTableCells)
            ConvergeAll();

        while (!IsCancelled && NextFinalist(screening, isAnyLeft: finalists-- > 0) is { } next)
        {
            var before = (Own: next.Score, Best: BestScore);

            FitWhole(next);

            if (double.IsFinite(before.Own - next.Score))
                margin = Math.Max(margin, MarginOverGain * (before.Own - next.Score));

            // A leader that was on its way to a collapse has cut the others short for nothing.
            if (BestScore > before.Best + LeastMargin)
                ContinueAll(screening);
        }

        // One component has a closed form, or nearly, so it need not be reported as cut short.
        foreach (var single in entrants.Where(entrant => entrant is { Plain.Size: 1, IsFinal: false } && !IsCancelled))
            FitWhole(single);
    }

    private void ContinueAll(Screening<TModel, TParams, TStats> screening)
    {
        foreach (var (done, entrant) in entrants.OrderBy(entrant => entrant.Score).Index())
        {
            search.Progress?.Invoke((double)done / entrants.Count);
            screening.Continue(entrant, BestScore + margin);
        }
    }

    private void ConvergeAll()
    {
        foreach (var entrant in entrants.Where(entrant => entrant.Best is { Fit.IsUnfinished: true }))
        {
            var stop = Stop.Default | StopWhenHopeless(entrant);
            entrant.Replace(
                entrant.Model.Fit(entrant.Best!.Fit.Parameters, stop: stop, cancellation: search.Cancellation)
            );
        }

        // A size that broke down from its first starts may well have a maximum that others find.
        foreach (var entrant in entrants.Where(entrant => entrant.Best?.Fit.Failure is not null && !IsCancelled))
            FitWhole(entrant);
    }

    /// <summary>
    /// The best model that has not had its whole fit, if it is within the margin. The leader always gets one, and they
    /// go on until one has converged, so that the choice is always among whole fits.
    /// </summary>
    private Entrant<TModel, TParams, TStats>? NextFinalist(Screening<TModel, TParams, TStats> screening, bool isAnyLeft)
    {
        while (
            entrants.MinBy(entrant => entrant.Score) is { HasSpread: false, Best.IsSound: true } leader && !IsCancelled
        )
            screening.Spread(leader, BestScore + margin);

        var next = entrants.Where(entrant => !entrant.IsFinal).MinBy(entrant => entrant.Score);
        var bestFinal = BestFlawless(entrants.Where(entrant => entrant.IsFinal));
        return next?.Score <= bestFinal + (isAnyLeft ? margin : 0) ? next : null;
    }

    private static double BestFlawless(IEnumerable<Entrant<TModel, TParams, TStats>> some) =>
        some.Where(entrant => entrant.Best?.Flaws == 0)
            .Select(entrant => entrant.Score)
            .Append(double.PositiveInfinity)
            .Min();

    private void FitWhole(Entrant<TModel, TParams, TStats> entrant) => entrant.Finish(StopWhenHopeless(entrant));

    private Either<EmError, ValueList<Candidate<TModel, TParams>>> Ranked()
    {
        if (Winner is null)
            return Failures.FirstOrDefault() ?? new EmError.Cancelled();

        var ranked = search.InOrder(Candidates);
        return IsCancelled && ranked[0].Fit.Converged
            ? [ranked[0] with { Fit = ranked[0].Fit.AsCancelled() }, .. ranked.Skip(1)]
            : ranked;
    }

    /// <summary>Gives up a long run that is still well behind the best score of the other models.</summary>
    private Stop StopWhenHopeless(Entrant<TModel, TParams, TStats> entrant)
    {
        var toBeat = BestFlawless(entrants.Where(other => other != entrant));
        bool IsHopeless(State<TParams> state) =>
            state.Iteration >= IterationsOfGrace
            && state.Iteration % IterationsBetweenChecks == 0
            && entrant.Scored(new[] { state }.ToFit()).LeastRankBy(search.Criterion) > toBeat + HopelessGap;

        return Stop.When<TParams>(IsHopeless, Status.Abandoned, "hopeless");
    }
}
