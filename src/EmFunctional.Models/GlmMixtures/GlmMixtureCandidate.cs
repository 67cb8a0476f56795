namespace EmFunctional.Models;

/// <summary>One number of regressions, fitted and scored.</summary>
public sealed record GlmMixtureCandidate
{
    /// <summary>The model with its holds, which knows how many parameters are free.</summary>
    private readonly Model<GlmMixtureParameters, GlmMixtureStatistics> constrained;

    internal GlmMixtureCandidate(
        GlmMixture model,
        Model<GlmMixtureParameters, GlmMixtureStatistics> constrained,
        Fit<GlmMixtureParameters> fit
    )
    {
        Model = model;
        Fit = fit;
        this.constrained = constrained;
    }

    /// <summary>The model.</summary>
    public GlmMixture Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<GlmMixtureParameters> Fit { get; }

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">BIC or ICL is asked of weights that total 1 or less.</exception>
    public double this[Criterion criterion] =>
        criterion switch
        {
            Criterion.Aic => constrained.Aic(Fit),
            Criterion.Icl => this[Criterion.Bic] + Model.IclPenalty(Fit.Parameters),
            _ => constrained.Bic(Fit, Model.Responses.TotalWeight),
        };

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount => constrained.ParameterCount(Fit.Parameters);

    /// <summary>Whether BIC and ICL mean anything. They need the number of rows, which shares do not give.</summary>
    public bool HasBic => Model.Responses.TotalWeight > 1 && Model.Responses.WeightWarnings.Count == 0;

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
}
