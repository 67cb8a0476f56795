using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The parameters of <see cref="Multilevel"/>.</summary>
/// <param name="Coefficients">β, the intercept first.</param>
/// <param name="Random">For each grouping factor, the covariance of a group's effects, the intercept first.</param>
/// <param name="ResidualVariance">σ², positive.</param>
public sealed record MultilevelParameters(
    RealVector Coefficients,
    ValueList<Covariance> Random,
    double ResidualVariance
) : IKeepsNames<MultilevelParameters>
{
    /// <summary>β.</summary>
    public RealVector Coefficients
    {
        get;
        init => field = Formulas.Finite(value, nameof(Coefficients));
    } = Formulas.Finite(Coefficients, nameof(Coefficients));

    /// <summary>σ².</summary>
    public double ResidualVariance
    {
        get;
        init => field = Formulas.Positive(value, nameof(ResidualVariance));
    } = Formulas.Positive(ResidualVariance, nameof(ResidualVariance));

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    MultilevelParameters IKeepsNames<MultilevelParameters>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };
}

/// <summary>
/// The expected statistics of <see cref="Multilevel"/>. They are of all the rows at once, and do not merge.
/// </summary>
public sealed record MultilevelStatistics
{
    internal MultilevelStatistics(EffectSums here, EffectSums atBest)
    {
        Here = here;
        AtBest = atBest;
    }

    internal EffectSums Here { get; }

    /// <summary>
    /// The same under the coefficients of generalised least squares, which the pass gives at no cost.
    /// </summary>
    internal EffectSums AtBest { get; }
}

/// <summary>
/// Expected sums under some coefficients, for the residuals e = U c − Z b of <see cref="MultilevelTable"/>.
/// </summary>
/// <param name="Contrast">The c that stands for those coefficients.</param>
/// <param name="Cross">Uᵀe.</param>
/// <param name="Squares">eᵀe.</param>
/// <param name="Effects">For each factor, Σ b bᵀ over its groups.</param>
internal sealed record EffectSums(RealVector Contrast, RealVector Cross, double Squares, ValueList<RealMatrix> Effects);
