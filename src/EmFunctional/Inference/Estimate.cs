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
    /// <summary>Those behind the interval, or null where it takes the sample to be large.</summary>
    public double? DegreesOfFreedom { get; init; }

    /// <summary>
    /// The two-sided p-value for a true value of zero. It is null for a value that cannot be negative, and under the
    /// bootstrap.
    /// </summary>
    public double? PValue { get; init; }

    /// <summary>The space in which its interval stays.</summary>
    internal Constraint Constraint { get; init; }

    /// <inheritdoc/>
    public override string ToString() =>
        StandardError is { } error ? Invariant($"{Name} = {Value:G7} ± {error:G4}")
        : Lower is { } lower && Upper is { } upper ? Invariant($"{Name} = {Value:G7}, from {lower:G4} to {upper:G4}")
        : Invariant($"{Name} = {Value:G7}");

    internal static Estimate Of(string name, double value, Pivot pivot, Interval interval) =>
        new(name, value, pivot.Error, interval.Lower, interval.Upper)
        {
            DegreesOfFreedom = double.IsFinite(pivot.DegreesOfFreedom) ? pivot.DegreesOfFreedom : null,
            PValue = interval.PValue,
        };
}
