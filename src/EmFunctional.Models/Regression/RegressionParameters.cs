using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The parameters of <see cref="NormalRegression"/>.</summary>
/// <param name="Coefficients">β. With shared predictors: each response in turn, its intercept first.</param>
/// <param name="Covariance">V, the covariance of a unit's responses.</param>
public sealed record RegressionParameters(RealVector Coefficients, Covariance Covariance)
    : IKeepsNames<RegressionParameters>
{
    /// <summary>β.</summary>
    public RealVector Coefficients
    {
        get;
        init => field = Formulas.Finite(value, nameof(Coefficients));
    } = Formulas.Finite(Coefficients, nameof(Coefficients));

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    RegressionParameters IKeepsNames<RegressionParameters>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };
}
