namespace EmFunctional.Models;

/// <summary>
/// The work of <see cref="Mixture.Search"/>. Short runs rank the models, and only those near the top get a whole fit.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="criterion">What to minimise.</param>
/// <param name="constrain">A mixture → the model to fit, with any prior and holds.</param>
/// <param name="fit">The mixture, that model and a rule to add → its fit.</param>
internal sealed class MixtureChoice<T>(
    Dataset data,
    Criterion criterion,
    Func<Mixture<T>, Model<MixtureParameters<T>, MixtureStatistics>> constrain,
    Func<
        Mixture<T>,
        Model<MixtureParameters<T>, MixtureStatistics>,
        Stop,
        Either<EmError, Fit<MixtureParameters<T>>>
    > fit
)
{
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

    private Entrant<T>[] entrants = [];
    private double margin;

    /// <summary>False if <c>fit</c> may change the model, so that nothing can be learnt without it.</summary>
    public bool MayScreen { get; init; } = true;

    public Seed Seed { get; init; }

    public Action<MixtureCandidate<T>>? Observe { get; init; }

    public CancellationToken Cancellation { get; init; }

    private double BestScore => entrants.Min(entrant => entrant.Score);

    private bool IsCancelled =>
        Cancellation.IsCancellationRequested || entrants.Any(entrant => entrant.Best?.Fit.Status == Status.Cancelled);

    /// <summary>The candidates, best first; or if there is none, the first failure.</summary>
    public Either<EmError, ValueList<MixtureCandidate<T>>> Search(
        Family<T>[] families,
        IEnumerable<int> components,
        int threads
    )
    {
        var choices =
            from k in components
            from family in families.DistinctBy(family => family.ModelKey(k, data.ColumnCount))
            select (Family: family, Size: k);

        var mixtures = choices.Select(choice => Mixture.Create(data, choice.Family, choice.Size, threads)).ToArray();
        ArgumentOutOfRangeException.ThrowIfZero(mixtures.Length, nameof(components));
        entrants = [.. mixtures.Rights().Select(mixture => new Entrant<T>(mixture, constrain(mixture), criterion))];
        if (entrants.Length == 0)
            return mixtures.Lefts().First();

        if (MayScreen && entrants.Length > 1)
            ScreenAndFit(new(entrants, Seed, threads, Cancellation), isOneFamily: families.Length == 1);
        else
            FitEach();
        return Ranked();
    }

    private void FitEach()
    {
        foreach (var entrant in entrants.TakeWhile((_, index) => index == 0 || !IsCancelled))
            FitWhole(entrant, entrant.Mixture, entrant.Model);
    }

    private void ScreenAndFit(Screening<T> screening, bool isOneFamily)
    {
        var rows = entrants[0].Mixture.Definition.Data.RowCount;
        var finalists = (int)Math.Clamp(FinalistsTimesRows / rows, FewestFinalists, MostFinalists);
        margin = finalists > FewestFinalists ? LeastMarginOnSmallTable : LeastMargin;

        screening.Begin();
        ContinueAll(screening);
        if (isOneFamily && (double)rows * data.ColumnCount <= SmallTableCells)
            ConvergeAll();

        while (!IsCancelled && NextFinalist(screening, isAnyLeft: finalists-- > 0) is { } next)
        {
            var before = (Own: next.Score, Best: BestScore);
            var hinted = next.Best is { IsSound: true } best
                ? new(next.Mixture.Definition with { KnownStart = best.Fit.Parameters })
                : next.Mixture;
            FitWhole(next, hinted, hinted == next.Mixture ? next.Model : constrain(hinted));

            if (double.IsFinite(before.Own - next.Score))
                margin = Math.Max(margin, MarginOverGain * (before.Own - next.Score));

            // A leader that was on its way to a collapse has cut the others short for nothing.
            if (BestScore > before.Best + LeastMargin)
                ContinueAll(screening);
        }

        // One component has a closed form, or nearly, so it need not be reported as cut short.
        foreach (
            var single in entrants.Where(entrant => entrant.Mixture.Components == 1 && !entrant.IsFinal && !IsCancelled)
        )
            FitWhole(single, single.Mixture, single.Model);
    }

    private void ContinueAll(Screening<T> screening)
    {
        foreach (var entrant in entrants.OrderBy(entrant => entrant.Score))
        {
            screening.Continue(entrant, BestScore + margin);
            if (entrant.Best is { } soFar)
                Observe?.Invoke(soFar);
        }
    }

    private void ConvergeAll()
    {
        foreach (var entrant in entrants.Where(entrant => entrant.Best?.Fit.Status == Status.IterationLimit))
        {
            var stop = Stop.Default | StopWhenHopeless(entrant);
            entrant.Replace(entrant.Model.Fit(entrant.Best!.Fit.Parameters, stop: stop, cancellation: Cancellation));
        }

        // A size that broke down from its first starts may well have a maximum that others find.
        foreach (var entrant in entrants.Where(entrant => entrant.Best?.Fit.Failure is not null && !IsCancelled))
            FitWhole(entrant, entrant.Mixture, entrant.Model);
    }

    /// <summary>
    /// The best model that has not had its whole fit, if it is within the margin. The leader always gets one, and they
    /// go on until one has converged, so that the choice is always among whole fits.
    /// </summary>
    private Entrant<T>? NextFinalist(Screening<T> screening, bool isAnyLeft)
    {
        while (
            entrants.MinBy(entrant => entrant.Score) is { HasSpread: false, Best.IsSound: true } leader && !IsCancelled
        )
            screening.Spread(leader, BestScore + margin);

        var next = entrants.Where(entrant => !entrant.IsFinal).MinBy(entrant => entrant.Score);
        var flawless = entrants.Where(entrant => entrant is { IsFinal: true, Best.Flaws: 0 });
        var bestFinal = flawless.Select(entrant => entrant.Score).DefaultIfEmpty(double.PositiveInfinity).Min();
        return next?.Score <= bestFinal + (isAnyLeft ? margin : 0) ? next : null;
    }

    private void FitWhole(
        Entrant<T> entrant,
        Mixture<T> mixture,
        Model<MixtureParameters<T>, MixtureStatistics> model
    ) => entrant.Finish(mixture, model, fit(mixture, model, StopWhenHopeless(entrant)));

    private Either<EmError, ValueList<MixtureCandidate<T>>> Ranked()
    {
        var candidates = entrants.Select(entrant => entrant.Best).OfType<MixtureCandidate<T>>().ToArray();
        if (candidates.Length == 0)
            return entrants.Select(entrant => entrant.Failure).OfType<EmError>().FirstOrDefault()
                ?? new EmError.Cancelled();

        // Behind the winner, a fit that was cut short keeps its place by its score.
        var winner = candidates.MinBy(candidate => (candidate.Flaws, candidate.ScoreBy(criterion)))!;
        var others = candidates.Where(candidate => !ReferenceEquals(candidate, winner));
        return others
            .OrderBy(candidate => (candidate.IsSound ? 0 : candidate.Flaws, candidate.ScoreBy(criterion)))
            .Prepend(IsCancelled && winner.Fit.Converged ? winner with { Fit = winner.Fit.CutShort() } : winner)
            .ToValueList();
    }

    private Stop StopWhenHopeless(Entrant<T> entrant)
    {
        var rows = entrant.Mixture.Definition.Data.TotalWeight;
        var flawless = entrants.Where(other => other != entrant && other.Best?.Flaws == 0);
        var bestScore = flawless.Select(other => other.Score).DefaultIfEmpty(double.PositiveInfinity).Min();
        return Standing.StopWhenHopeless(entrant.Model, criterion, rows, bestScore);
    }
}
