namespace EmFunctional.Models;

/// <summary>One model of a search, fitted and scored.</summary>
public sealed record Candidate<TModel, TParams>
    where TModel : ISized<TParams>
{
    private const int BrokeDown = 3;

    /// <summary>It takes a pass, which a choice by another criterion seldom needs.</summary>
    private readonly Lazy<double?> iclPenalty;

    private readonly Lazy<double> allowance;

    internal Candidate(TModel model, Fit<TParams> fit, int parameterCount, Criterion rankedBy)
    {
        Model = model;
        Fit = fit;
        ParameterCount = parameterCount;
        iclPenalty = new(() => model.IclPenalty(fit.Parameters));

        var perParameter = rankedBy == Criterion.Aic ? 2 : Math.Log(Math.Max(model.SampleSize, 1));
        allowance = new(() => fit.Failure is null ? model.Allowance(fit.Parameters, perParameter) : 0);
    }

    /// <summary>The model, without any prior or holds.</summary>
    public TModel Model { get; }

    /// <summary>Its number of components, states or factors.</summary>
    public int Size => Model.Size;

    /// <summary>Its fit.</summary>
    public Fit<TParams> Fit { get; internal init; }

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount { get; }

    /// <summary>
    /// What the search added to its criterion for components that rest on few rows, or on the grid of rounded values.
    /// </summary>
    public double Allowance => allowance.Value;

    /// <summary>Whether the fit neither broke down nor is spurious, so that its score means something.</summary>
    public bool IsSound => Flaws <= 1;

    /// <summary>
    /// Zero for a fit that converged with no spurious component. One that was cut short comes next, then a spurious
    /// one, and last one that broke down.
    /// </summary>
    internal int Flaws =>
        Fit.Status switch
        {
            not (Status.Converged or Status.IterationLimit or Status.Abandoned or Status.Cancelled) => BrokeDown,
            _ when Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious) => 2,
            Status.Converged => 0,
            _ => 1,
        };

    /// <summary>The fit's score, where smaller is better; or NaN if it has no <see cref="Score"/>.</summary>
    public double this[Criterion criterion] => Score(criterion) ?? double.NaN;

    /// <summary>
    /// The same, or null: for a fit that broke down, for the BIC and ICL of a single row, and for the ICL of rows that
    /// are kept elsewhere.
    /// </summary>
    public double? Score(Criterion criterion) =>
        criterion switch
        {
            _ when Flaws == BrokeDown => null,
            Criterion.Aic => 2 * ParameterCount - 2 * Fit.LogLikelihood,
            _ when Model.SampleSize <= 1 => null,
            Criterion.Icl => Score(Criterion.Bic) + iclPenalty.Value,
            _ => Math.Log(Model.SampleSize) * ParameterCount - 2 * Fit.LogLikelihood,
        };

    /// <inheritdoc/>
    public override string ToString() => Invariant($"size {Size}: {Fit.Status}, log-likelihood {Fit.LogLikelihood}");

    /// <summary>The score with its allowance. Where a score cannot be had, the next simpler one stands in.</summary>
    internal double RankBy(Criterion criterion) => PlainRankBy(criterion) + Allowance;

    /// <summary>The least that can be, without a pass. BIC stands in for ICL, which is never smaller.</summary>
    internal double LeastRankBy(Criterion criterion) =>
        PlainRankBy(criterion == Criterion.Icl ? Criterion.Bic : criterion);

    private double PlainRankBy(Criterion criterion) =>
        Score(criterion) ?? Score(Criterion.Bic) ?? Score(Criterion.Aic) ?? double.MaxValue;
}
