using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>One estimated number.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Null where none exists; a warning then says why.</param>
/// <param name="Lower">The lower end of its interval.</param>
/// <param name="Upper">The upper end of its interval.</param>
public sealed record Estimate(
    string Name,
    double Value,
    double? StandardError = null,
    double? Lower = null,
    double? Upper = null
)
{
    /// <inheritdoc/>
    public override string ToString() =>
        StandardError is { } error ? Invariant($"{Name} = {Value:G7} ± {error:G4}") : Invariant($"{Name} = {Value:G7}");

    /// <summary>
    /// A Wald interval on the log or logit scale where the value is bounded, so that it stays inside.
    /// </summary>
    internal static Estimate Wald(string name, double value, double error, Constraint constraint, double level)
    {
        var halfWidth = Normal.InvCDF(0, 1, (1 + level) / 2) * error;
        return new(name, value, error, Shifted(value, -halfWidth, constraint), Shifted(value, halfWidth, constraint));
    }

    /// <summary>The value moved in its log or logit, by as much as is the given change to first order.</summary>
    private static double Shifted(double value, double change, Constraint constraint)
    {
        if (constraint == Constraint.Positive && value > 0)
            return Math.Min(value * Math.Exp(change / value), double.MaxValue);

        if (constraint is Constraint.Probability or Constraint.Simplex && value is > 0 and < 1)
        {
            var changeInLogit = change / (value * (1 - value));
            return value / (value + (1 - value) * Math.Exp(-changeInLogit));
        }
        return value + change;
    }
}
