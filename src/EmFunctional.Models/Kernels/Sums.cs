using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// What one part of a model has summed over the rows. The part chooses the type, which may be any that merges, and the
/// rest of the model only adds and scales it.
/// </summary>
[JsonDerivedType(typeof(Sums<RealVector>), "counts")]
[JsonDerivedType(typeof(Sums<ValueList<Moments>>), "moments")]
[JsonDerivedType(typeof(Sums<ValueList<Sums>>), "parts")]
public abstract record Sums : IStatistics<Sums>
{
    private protected Sums() { }

    /// <summary>The statistics in their own type.</summary>
    /// <exception cref="InvalidCastException">They have another.</exception>
    public T As<T>() => ((Sums<T>)this).Value;

    /// <inheritdoc/>
    public abstract Sums Merge(Sums other);

    /// <inheritdoc/>
    public abstract Sums Scale(double factor);

    /// <summary>Statistics of any type that can be merged.</summary>
    public static Sums Of<T>(T value) => new Sums<T>(value);
}

internal sealed record Sums<T>(T Value) : Sums
{
    public override Sums Merge(Sums other) => Of(Merging.Merge(Value, other.As<T>()));

    public override Sums Scale(double factor) => Of(Merging.Scale(Value, factor));

    public override string ToString() => $"{Value}";
}
