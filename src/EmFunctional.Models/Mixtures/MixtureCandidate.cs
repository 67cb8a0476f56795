namespace EmFunctional.Models;

/// <summary>What <see cref="Mixture.Choose"/> minimises.</summary>
public enum Criterion
{
    /// <summary>−2 log L + p log n.</summary>
    Bic,

    /// <summary>−2 log L + 2p.</summary>
    Aic,

    /// <summary>BIC − 2 Σ log of each row's largest membership (Biernacki, Celeux and Govaert 2000).</summary>
    Icl,
}

/// <summary>One number of components, fitted and scored.</summary>
public sealed record MixtureCandidate<TComponent>
{
    private readonly double rows,
        doubt;

    internal MixtureCandidate(Mixture<TComponent> model, Fit<MixtureParameters<TComponent>> fit, double rows) =>
        (Model, Fit, this.rows, doubt) = (model, fit, rows, model.Doubt(fit.Parameters));

    /// <summary>The model.</summary>
    public Mixture<TComponent> Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<MixtureParameters<TComponent>> Fit { get; }

    /// <summary>The fit's score; smaller is better.</summary>
    public double this[Criterion criterion] =>
        criterion == Criterion.Aic ? Model.Aic(Fit) : Model.Bic(Fit, rows) + (criterion == Criterion.Icl ? doubt : 0);

    /// <summary>Zero for a fit that converged with no spurious component, and larger the worse it is.</summary>
    internal int Flaws =>
        (
            Fit.Status switch
            {
                Status.Converged => 0,
                Status.IterationLimit or Status.Cancelled => 2,
                _ => 4,
            }
        ) + (Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious) ? 1 : 0);
}
