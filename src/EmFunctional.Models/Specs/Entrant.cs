namespace EmFunctional.Models;

/// <summary>One model during a search, with the best fit of it so far.</summary>
internal sealed class Entrant<TModel, TParams, TStats>(TModel plain, Search<TModel, TParams, TStats> search)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>A smaller gain is the same maximum, a little nearer.</summary>
    private const double NewMaximum = 0.5;

    public TModel Plain { get; private set; } = plain;

    /// <summary>The same with any prior and holds.</summary>
    public Model<TParams, TStats> Model { get; private set; } = search.Constrain?.Invoke(plain) ?? plain;

    /// <summary>Null for a model that gets its whole fit at once.</summary>
    public IScreened<TModel, TParams>? Screened =>
        Plain is IScreened<TModel, TParams> { CanBeScreened: true } own ? own : null;

    /// <summary>Null until some run has given parameters that can be scored.</summary>
    public Candidate<TModel, TParams>? Best { get; private set; }

    /// <summary>Why the latest run gave none.</summary>
    public EmError? Failure { get; private set; }

    /// <summary>The criterion of the best fit; infinite if that broke down or is spurious.</summary>
    public double Score { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether it has had the whole fit, with all its starts.</summary>
    public bool IsFinal { get; private set; }

    /// <summary>Whether its neighbours have been started from its present best.</summary>
    public bool HasSpread { get; set; }

    /// <summary>The objective at which this model would have a score.</summary>
    public double ObjectiveFor(double score) =>
        Best!.Score(Criterion.Aic) is null
            ? double.NegativeInfinity
            : Best.Fit.Objective!.Value + (Best.LeastRankBy(search.Criterion) - score) / 2;

    /// <summary>Keeps the end of a short run if it is better than the best so far.</summary>
    public void Offer(Either<EmError, Fit<TParams>> run)
    {
        if (CandidateOf(run) is { } candidate && (Best is null || Rank(candidate).CompareTo(Rank(Best)) > 0))
            Keep(candidate);
    }

    /// <summary>
    /// Keeps the end of a run that went on from the best, which may have shown that to be collapsing.
    /// </summary>
    public void Replace(Either<EmError, Fit<TParams>> run)
    {
        if (CandidateOf(run) is { } candidate)
            Keep(candidate);
    }

    /// <summary>
    /// Makes the whole fit, under a rule that gives up when it has no hope. The best of the short runs is among its
    /// starts. That is run alone if it did better, as when the starts were compared on a sample that lacks a rare
    /// cluster.
    /// </summary>
    public void Finish(Stop hopeless)
    {
        var (known, before) = (Best, Score);
        if (known is not { IsSound: true })
        {
            FitWhole(Plain, hopeless);
            return;
        }

        FitWhole(Screened!.StartingAt(known.Fit.Parameters, isOnly: false), hopeless);
        if (Score > before + 2 * NewMaximum && Best?.Fit.Status != Status.Cancelled)
            FitWhole(Screened.StartingAt(known.Fit.Parameters, isOnly: true), hopeless);
    }

    public Candidate<TModel, TParams> Scored(Fit<TParams> fit) =>
        new(Plain, fit, Model.ParameterCount(fit.Parameters), search.Criterion);

    private static (int, double) Rank(Candidate<TModel, TParams> candidate) =>
        (candidate.IsSound ? 0 : -candidate.Flaws, candidate.Fit.Objective!.Value - candidate.Allowance / 2);

    private void FitWhole(TModel model, Stop hopeless)
    {
        if (model != Plain)
            (Plain, Model) = (model, search.Constrain?.Invoke(model) ?? model);

        var fit = search.Fit?.Invoke(Model, hopeless)
            ?? Model.Fit(stop: Stop.Default | hopeless, seed: search.Seed, cancellation: search.Cancellation);
        IsFinal = true;
        Best = null;
        Score = double.PositiveInfinity;
        Replace(fit);
    }

    private void Keep(Candidate<TModel, TParams> candidate)
    {
        HasSpread &= candidate.Fit.Objective - Best?.Fit.Objective is null or < NewMaximum;
        Best = candidate;
        Score = candidate.IsSound ? candidate.RankBy(search.Criterion) : double.PositiveInfinity;
    }

    /// <summary>A run that failed at its first E-step has no likelihood, and so makes no candidate.</summary>
    private Candidate<TModel, TParams>? CandidateOf(Either<EmError, Fit<TParams>> run)
    {
        if (run.TryGet(out var fit, out var error) && fit.LogLikelihood is not null)
            return Scored(fit);

        Failure = error ?? fit!.Failure;
        return null;
    }
}
