namespace EmFunctional.Models;

/// <summary>One number of regressions, fitted and scored.</summary>
public sealed record GlmMixtureCandidate
{
    internal GlmMixtureCandidate(GlmMixture model, Fit<GlmMixtureParameters> fit)
    {
        Model = model;
        Fit = fit;
    }

    /// <summary>The model.</summary>
    public GlmMixture Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<GlmMixtureParameters> Fit { get; }

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">BIC or ICL is asked of weights that total 1 or less.</exception>
    public double this[Criterion criterion] => Model.Score(Fit, criterion);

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
