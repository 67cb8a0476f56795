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

/// <summary>One family and number of components, fitted and scored.</summary>
public sealed record MixtureCandidate<TComponent>
{
    /// <summary>The model with its holds, which knows how many parameters are free.</summary>
    private readonly Model<MixtureParameters<TComponent>, MixtureStatistics> fitted;

    /// <summary>The total weight of the rows, which is BIC's n.</summary>
    private readonly double rows;

    private readonly double iclPenalty;

    internal MixtureCandidate(
        Mixture<TComponent> model,
        Model<MixtureParameters<TComponent>, MixtureStatistics> fitted,
        Fit<MixtureParameters<TComponent>> fit,
        double rows
    )
    {
        Model = model;
        Fit = fit;
        this.fitted = fitted;
        this.rows = rows;
        iclPenalty = model.IclPenalty(fit.Parameters);
    }

    /// <summary>The model.</summary>
    public Mixture<TComponent> Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<MixtureParameters<TComponent>> Fit { get; }

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">BIC or ICL is asked of weights that total 1 or less.</exception>
    public double this[Criterion criterion] =>
        criterion switch
        {
            Criterion.Aic => fitted.Aic(Fit),
            Criterion.Icl => fitted.Bic(Fit, rows) + iclPenalty,
            _ => fitted.Bic(Fit, rows),
        };

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount => fitted.ParameterCount(Fit.Parameters);

    /// <summary>Whether BIC and ICL mean anything. They need the number of rows, which shares do not give.</summary>
    public bool HasBic => rows > 1 && Fit.Warnings.All(warning => warning.Kind != WarningKind.Weights);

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
