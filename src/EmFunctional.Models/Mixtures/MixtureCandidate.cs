namespace EmFunctional.Models;

/// <summary>One family and number of components, fitted and scored.</summary>
public sealed record MixtureCandidate<TComponent>
{
    /// <summary>The model with its holds, which knows how many parameters are free.</summary>
    private readonly Model<MixtureParameters<TComponent>, MixtureStatistics> fitted;

    /// <summary>The total weight of the rows, which is BIC's n.</summary>
    private readonly double rows;

    /// <summary>It takes a pass, which a search by another criterion seldom needs.</summary>
    private readonly Lazy<double> iclPenalty;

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
        ParameterCount = fitted.ParameterCount(fit.Parameters);
        iclPenalty = new(() => model.IclPenalty(fit.Parameters));
    }

    /// <summary>The model.</summary>
    public Mixture<TComponent> Model { get; }

    /// <summary>Its fit.</summary>
    public Fit<MixtureParameters<TComponent>> Fit { get; internal init; }

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">BIC or ICL is asked of a single row.</exception>
    public double this[Criterion criterion] =>
        criterion switch
        {
            Criterion.Aic => fitted.Aic(Fit),
            Criterion.Icl => fitted.Bic(Fit, rows) + iclPenalty.Value,
            _ => fitted.Bic(Fit, rows),
        };

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount { get; }

    /// <summary>Whether BIC and ICL mean anything. They need more than one row.</summary>
    public bool HasBic => rows > 1;

    /// <summary>Whether the fit neither broke down nor is spurious, so that its score means something.</summary>
    internal bool IsSound => Flaws <= 1;

    /// <summary>Where there is no BIC there is only one model to rank, and AIC stands in.</summary>
    internal double ScoreBy(Criterion criterion) => this[HasBic ? criterion : Criterion.Aic];

    internal int Flaws => Fit.Flaws();
}
