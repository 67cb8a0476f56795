using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The parameters of <see cref="CensoredRegression"/>.</summary>
/// <param name="Coefficients">β, the intercept first.</param>
/// <param name="Variance">σ², positive.</param>
public sealed record CensoredParameters(RealVector Coefficients, double Variance) : IKeepsNames<CensoredParameters>
{
    /// <summary>β.</summary>
    public RealVector Coefficients
    {
        get;
        init => field = Formulas.Finite(value, nameof(Coefficients));
    } = Formulas.Finite(Coefficients, nameof(Coefficients));

    /// <summary>σ².</summary>
    public double Variance
    {
        get;
        init => field = Formulas.Positive(value, nameof(Variance));
    } = Formulas.Positive(Variance, nameof(Variance));

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    CensoredParameters IKeepsNames<CensoredParameters>.Named(FittedColumns columns) => this with { Columns = columns };
}
