using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// What one part of a model has summed over the rows. The part chooses the type, which may be any that merges, and the
/// rest of the model only adds and scales it.
/// </summary>
[JsonDerivedType(typeof(PartStatistics<RealVector>), "counts")]
[JsonDerivedType(typeof(PartStatistics<ValueList<Moments>>), "moments")]
[JsonDerivedType(typeof(PartStatistics<ValueList<PartStatistics>>), "parts")]
public abstract record PartStatistics : IStatistics<PartStatistics>
{
    private protected PartStatistics() { }

    /// <summary>The statistics in their own type.</summary>
    /// <exception cref="InvalidCastException">They have another.</exception>
    public T As<T>() => ((PartStatistics<T>)this).Value;

    /// <inheritdoc/>
    public abstract PartStatistics Merge(PartStatistics other);

    /// <inheritdoc/>
    public abstract PartStatistics Scale(double factor);

    /// <summary>Statistics of any type that can be merged.</summary>
    public static PartStatistics Of<T>(T value) => new PartStatistics<T>(value);
}

internal sealed record PartStatistics<T>(T Value) : PartStatistics
{
    public override PartStatistics Merge(PartStatistics other) => Of(Merging.Merge(Value, other.As<T>()));

    public override PartStatistics Scale(double factor) => Of(Merging.Scale(Value, factor));

    public override string ToString() => $"{Value}";
}
