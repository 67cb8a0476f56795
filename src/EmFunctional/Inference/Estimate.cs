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
        Invariant($"{Name} = {Value:G7}{(StandardError is { } error ? Invariant($" ± {error:G4}") : "")}");

    /// <summary>A Wald interval on the log or logit scale where the value is bounded, so that it stays inside.</summary>
    internal static Estimate Wald(string name, double value, double error, Constraint constraint, double level)
    {
        var reach = Normal.InvCDF(0, 1, (1 + level) / 2) * error;
        double End(int side) =>
            constraint switch
            {
                Constraint.Positive when value > 0 => Math.Min(value * Math.Exp(side * reach / value), double.MaxValue),
                Constraint.Probability or Constraint.Simplex when value is > 0 and < 1 => value
                    / (value + (1 - value) * Math.Exp(-side * reach / (value * (1 - value)))),
                _ => value + side * reach,
            };
        return new(name, value, error, End(-1), End(1));
    }
}
