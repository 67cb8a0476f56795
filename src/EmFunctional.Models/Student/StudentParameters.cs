using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>A Student t distribution in one or more dimensions.</summary>
/// <param name="Location">μ.</param>
/// <param name="Scale">Σ; in one dimension σ². The covariance is νΣ/(ν − 2).</param>
/// <param name="DegreesOfFreedom">ν, positive.</param>
[method: JsonConstructor]
public sealed record StudentParameters(RealVector Location, Covariance Scale, double DegreesOfFreedom)
    : IKeepsNames<StudentParameters>
{
    /// <summary>A t distribution in one dimension.</summary>
    public StudentParameters(double location, double scale2, double degreesOfFreedom)
        : this([location], Covariance.FromDiagonal([scale2]), degreesOfFreedom) { }

    /// <summary>μ.</summary>
    public RealVector Location
    {
        get;
        init => field = Formulas.CheckedMean(value, Scale, nameof(Location));
    } = Formulas.CheckedMean(Location, Scale, nameof(Location));

    /// <summary>Σ.</summary>
    public Covariance Scale
    {
        get;
        init => field = Formulas.CheckedDimension(value, Location.Count, nameof(Scale));
    } = Scale;

    /// <summary>ν.</summary>
    public double DegreesOfFreedom
    {
        get;
        init => field = Formulas.Positive(value, nameof(DegreesOfFreedom));
    } = Formulas.Positive(DegreesOfFreedom, nameof(DegreesOfFreedom));

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    StudentParameters IKeepsNames<StudentParameters>.Named(FittedColumns columns) => this with { Columns = columns };
}

/// <summary>The expected statistics of the t model, in which row i is N(μ, Σ/uᵢ) and uᵢ is Gamma(ν/2, ν/2).</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Weighted">The moments of the rows, each weighted by its uᵢ.</param>
/// <param name="Tail">Σ (log uᵢ − uᵢ + 1), which is all that bears on ν.</param>
public sealed record StudentStatistics(double Count, Moments Weighted, double Tail);
