namespace EmFunctional.Models;

/// <summary>One model of a search, fitted and scored.</summary>
public sealed record Candidate<TModel, TParams>
    where TModel : ISized<TParams>
{
    /// <summary>It takes a pass, which a choice by another criterion seldom needs.</summary>
    private readonly Lazy<double?> iclPenalty;

    internal Candidate(TModel model, Fit<TParams> fit, int parameterCount)
    {
        Model = model;
        Fit = fit;
        ParameterCount = parameterCount;
        iclPenalty = new(() => model.IclPenalty(fit.Parameters));
    }

    /// <summary>The model, without any prior or holds.</summary>
    public TModel Model { get; }

    /// <summary>Its number of components, states or factors.</summary>
    public int Size => Model.Size;

    /// <summary>Its fit.</summary>
    public Fit<TParams> Fit { get; internal init; }

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount { get; }

    /// <summary>Whether the fit neither broke down nor is spurious, so that its score means something.</summary>
    public bool IsSound => Flaws <= 1;

    /// <summary>
    /// Zero for a fit that converged with no spurious component. One that was cut short comes next, then a spurious
    /// one, and last one that broke down.
    /// </summary>
    internal int Flaws =>
        Fit.Status switch
        {
            not (Status.Converged or Status.IterationLimit or Status.Cancelled) => 3,
            _ when Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious) => 2,
            Status.Converged => 0,
            _ => 1,
        };

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">It has no <see cref="Score"/> by that criterion.</exception>
    public double this[Criterion criterion] =>
        Score(criterion) ?? throw new ArgumentOutOfRangeException(nameof(criterion), "The model has no such score.");

    /// <summary>
    /// The same, or null for the BIC and ICL of a single row, and for the ICL of rows that are kept elsewhere.
    /// </summary>
    public double? Score(Criterion criterion) =>
        criterion switch
        {
            Criterion.Aic => 2 * ParameterCount - 2 * Fit.LogLikelihood,
            _ when Model.SampleSize <= 1 => null,
            Criterion.Icl => Score(Criterion.Bic) + iclPenalty.Value,
            _ => Math.Log(Model.SampleSize) * ParameterCount - 2 * Fit.LogLikelihood,
        };

    /// <inheritdoc/>
    public override string ToString() => Invariant($"size {Size}: {Fit.Status}, log-likelihood {Fit.LogLikelihood}");

    /// <summary>Where a score cannot be had, the next simpler one stands in.</summary>
    internal double RankBy(Criterion criterion) => Score(criterion) ?? Score(Criterion.Bic) ?? this[Criterion.Aic];

    /// <summary>The same without a pass. BIC stands in for ICL, which is never smaller.</summary>
    internal double LeastRankBy(Criterion criterion) => RankBy(criterion == Criterion.Icl ? Criterion.Bic : criterion);
}
