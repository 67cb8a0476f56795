using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>A normal distribution in one or more dimensions.</summary>
/// <param name="Mean">μ, finite.</param>
/// <param name="Covariance">Σ, of the same dimension.</param>
[method: JsonConstructor]
public sealed record NormalParameters(RealVector Mean, Covariance Covariance) : IKeepsNames<NormalParameters>
{
    /// <summary>A normal distribution in one dimension.</summary>
    public NormalParameters(double mean, double variance)
        : this([mean], Covariance.FromDiagonal([variance])) { }

    /// <summary>μ.</summary>
    public RealVector Mean
    {
        get;
        init => field = Formulas.CheckedMean(value, Covariance, nameof(Mean));
    } = Formulas.CheckedMean(Mean, Covariance, nameof(Mean));

    /// <summary>Σ.</summary>
    public Covariance Covariance
    {
        get;
        init
        {
            field = Formulas.CheckedDimension(value, Mean.Count, nameof(Covariance));
            Axes = null;
        }
    } = Covariance;

    /// <summary>
    /// The volume, shape and angles that Σ was made from, if it was. The matrix gives them back only up to rounding and
    /// the order of its axes.
    /// </summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal PrincipalAxes? Axes { get; init; }

    /// <summary>
    /// The mean and covariance of a row given its observed values. Those keep their values and have no variance.
    /// </summary>
    /// <param name="row">A value for each dimension, NaN where it is missing.</param>
    public (RealVector Mean, RealMatrix Covariance) Given(RealVector row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(row.Count, Mean.Count, nameof(row));

        var conditional = new Conditional(Covariance, Conditional.MissingIn(row));
        var filled = row.ToArray();
        conditional.Fill(filled, Mean.AsSpan());
        return (filled, conditional.CovarianceOfRow());
    }

    /// <summary>The mean as a block of coordinates, each on the scale of its standard deviation.</summary>
    internal Block MeanBlock(string name, ValueList<string> columns) =>
        Block.Of(name, Mean).WithScale(Covariance.StandardDeviations).WithLabels(columns);

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    NormalParameters IKeepsNames<NormalParameters>.Named(FittedColumns columns) => this with { Columns = columns };
}
