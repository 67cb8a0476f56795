namespace EmFunctional.Models;

/// <summary>One family and size during a search, with the best fit of it so far.</summary>
/// <param name="mixture">The mixture.</param>
/// <param name="model">The same with any prior and holds.</param>
/// <param name="criterion">What the search minimises.</param>
internal sealed class Entrant<T>(
    Mixture<T> mixture,
    Model<MixtureParameters<T>, MixtureStatistics> model,
    Criterion criterion
)
{
    public Mixture<T> Mixture => mixture;

    public Model<MixtureParameters<T>, MixtureStatistics> Model => model;

    /// <summary>Null until some run has given parameters that can be scored.</summary>
    public MixtureCandidate<T>? Best { get; private set; }

    /// <summary>Why the latest run gave none.</summary>
    public EmError? Failure { get; private set; }

    /// <summary>The criterion of the best fit; infinite if that broke down or is spurious.</summary>
    public double Score { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether it has had the whole fit, with all its starts.</summary>
    public bool IsFinal { get; private set; }

    /// <summary>Whether its neighbours have been started from its present best.</summary>
    public bool HasSpread { get; set; }

    /// <summary>
    /// The objective at which this model would have a score. BIC stands in for ICL, which is never smaller.
    /// </summary>
    public double ObjectiveFor(double score)
    {
        var own = Best![Best.HasBic && criterion != Criterion.Aic ? Criterion.Bic : Criterion.Aic];
        return Best.Fit.Objective!.Value + (own - score) / 2;
    }

    /// <summary>Keeps the end of a short run if it is better than the best so far.</summary>
    public void Offer(Either<EmError, Fit<MixtureParameters<T>>> run)
    {
        if (CandidateOf(run) is { } candidate && (Best is null || Rank(candidate).CompareTo(Rank(Best)) > 0))
            Keep(candidate);
    }

    /// <summary>
    /// Keeps the end of a run that went on from the best, which may have shown that to be collapsing.
    /// </summary>
    public void Replace(Either<EmError, Fit<MixtureParameters<T>>> run)
    {
        if (CandidateOf(run) is { } candidate)
            Keep(candidate);
    }

    /// <summary>
    /// Takes the result of the whole fit, which was made by the caller's own function on its own model.
    /// </summary>
    public void Finish(
        Mixture<T> fitted,
        Model<MixtureParameters<T>, MixtureStatistics> constrained,
        Either<EmError, Fit<MixtureParameters<T>>> fit
    )
    {
        mixture = fitted;
        model = constrained;
        IsFinal = true;
        Best = null;
        Score = double.PositiveInfinity;
        Replace(fit);
    }

    private static (int, double) Rank(MixtureCandidate<T> candidate) =>
        (candidate.IsSound ? 0 : -candidate.Flaws, candidate.Fit.Objective!.Value);

    private void Keep(MixtureCandidate<T> candidate)
    {
        // A smaller gain is the same maximum, a little nearer.
        const double NewMaximum = 0.5;

        HasSpread &= candidate.Fit.Objective - Best?.Fit.Objective is null or < NewMaximum;
        Best = candidate;
        Score = candidate.IsSound ? candidate.ScoreBy(criterion) : double.PositiveInfinity;
    }

    /// <summary>A run that failed at its first E-step has no likelihood, and so makes no candidate.</summary>
    private MixtureCandidate<T>? CandidateOf(Either<EmError, Fit<MixtureParameters<T>>> run)
    {
        if (run.TryGet(out var fit, out var error) && fit.LogLikelihood is not null)
            return new(mixture, model, fit, mixture.Definition.Data.TotalWeight);

        Failure = error ?? fit!.Failure;
        return null;
    }
}
