namespace EmFunctional.Models;

/// <summary>A model with one number of components, states or factors, fitted and scored.</summary>
public sealed class SizeCandidate<TModel, TParams>
{
    /// <summary>The total weight of the rows, which is BIC's n.</summary>
    private readonly double rows;

    /// <summary>It takes a pass, which a choice by another criterion seldom needs.</summary>
    private readonly Lazy<double> iclPenalty;

    internal SizeCandidate(TModel model, int size, Fit<TParams> fit, int count, double rows, Func<double> iclPenalty)
    {
        Model = model;
        Size = size;
        Fit = fit;
        ParameterCount = count;
        this.rows = rows;
        this.iclPenalty = new(iclPenalty);
    }

    /// <summary>The model.</summary>
    public TModel Model { get; }

    /// <summary>Its number of components, states or factors.</summary>
    public int Size { get; }

    /// <summary>Its fit.</summary>
    public Fit<TParams> Fit { get; }

    /// <summary>The number of free parameters, p.</summary>
    public int ParameterCount { get; }

    /// <summary>Whether BIC and ICL mean anything. They need more than one row.</summary>
    public bool HasBic => rows > 1;

    /// <summary>The fit's score; smaller is better.</summary>
    /// <exception cref="ArgumentOutOfRangeException">BIC or ICL is asked of a single row.</exception>
    public double this[Criterion criterion] =>
        criterion switch
        {
            Criterion.Aic => Deviance + 2 * ParameterCount,
            _ when rows <= 1 => throw new ArgumentOutOfRangeException(
                nameof(criterion),
                "BIC needs more than one row."
            ),
            Criterion.Icl => this[Criterion.Bic] + iclPenalty.Value,
            _ => Deviance + Math.Log(rows) * ParameterCount,
        };

    private double Deviance => -2 * Fit.LogLikelihood!.Value;

    /// <inheritdoc/>
    public override string ToString() => Invariant($"size {Size}: {Fit.Status}, log-likelihood {Fit.LogLikelihood}");

    internal SizeCandidate<TModel, TParams> CutShort() =>
        new(Model, Size, Fit.CutShort(), ParameterCount, rows, () => iclPenalty.Value);

    /// <summary>Where there is no BIC there is only one size to rank, and AIC stands in.</summary>
    internal double ScoreBy(Criterion criterion) => this[HasBic ? criterion : Criterion.Aic];
}
