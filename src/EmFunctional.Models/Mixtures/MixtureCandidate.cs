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
    /// <summary>The total weight of the rows, which is BIC's n.</summary>
    private readonly double rows;

    private readonly double iclPenalty;

    internal MixtureCandidate(Mixture<TComponent> model, Fit<MixtureParameters<TComponent>> fit, double rows)
    {
        Model = model;
        Fit = fit;
        this.rows = rows;
        iclPenalty = model.IclPenalty(fit.Parameters);
    }

    /// <summary>The model.</summary>
    public Mixture<TComponent> Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<MixtureParameters<TComponent>> Fit { get; }

    /// <summary>The fit's score; smaller is better.</summary>
    public double this[Criterion criterion] =>
        criterion switch
        {
            Criterion.Aic => Model.Aic(Fit),
            Criterion.Icl => Model.Bic(Fit, rows) + iclPenalty,
            _ => Model.Bic(Fit, rows),
        };

    /// <summary>
    /// Zero for a fit that converged with no spurious component, and larger the worse it is. How the fit ended counts
    /// for more than a spurious component.
    /// </summary>
    internal int Flaws
    {
        get
        {
            var ending = Fit.Status switch
            {
                Status.Converged => 0,
                Status.IterationLimit or Status.Cancelled => 1,
                _ => 2,
            };
            var isSpurious = Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious);
            return 2 * ending + (isSpurious ? 1 : 0);
        }
    }
}
