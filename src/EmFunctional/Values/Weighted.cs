namespace EmFunctional;

/// <summary>A value that counts <paramref name="Weight"/> times.</summary>
public readonly record struct Weighted<T>(T Value, double Weight);

/// <summary>Builds a <see cref="Weighted{T}"/> without a type argument.</summary>
public static class Weighted
{
    /// <summary>Pairs a value with its weight.</summary>
    public static Weighted<T> Of<T>(T value, double weight = 1) => new(value, weight);
}
