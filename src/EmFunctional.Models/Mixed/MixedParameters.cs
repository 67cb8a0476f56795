using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The parameters of <see cref="LinearMixed"/>.</summary>
/// <param name="Coefficients">β, the intercept first.</param>
/// <param name="Random">G, the covariance of a group's effects, the intercept first.</param>
/// <param name="ResidualVariance">σ², positive.</param>
public sealed record MixedParameters(RealVector Coefficients, Covariance Random, double ResidualVariance)
    : IKeepsNames<MixedParameters>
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

    MixedParameters IKeepsNames<MixedParameters>.Named(FittedColumns columns) => this with { Columns = columns };
}

/// <summary>
/// The expected statistics of <see cref="LinearMixed"/>. A random predictor more than ten standard deviations from zero
/// is measured from its mean.
/// </summary>
/// <param name="Groups">The number of groups.</param>
/// <param name="Effects">Σ b bᵀ over the groups.</param>
/// <param name="Rows">The moments of (x, every product zₐ b_c, y) over the rows.</param>
/// <param name="Marginal">The moments of (x, y) weighted by V⁻¹, from which generalised least squares follows.</param>
public sealed record MixedStatistics(double Groups, RealMatrix Effects, Moments Rows, Moments Marginal);
