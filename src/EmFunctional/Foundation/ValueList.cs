using System.Collections;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>Builds a <see cref="ValueList{T}"/>; the compiler calls it for <c>[a, b, c]</c>.</summary>
public static class ValueList
{
    /// <summary>Copies the items.</summary>
    public static ValueList<T> Of<T>(params ReadOnlySpan<T> items) => new(items.ToArray());
}

/// <summary>
/// An immutable list that compares and prints by its items, for use inside records. Write one as <c>[a, b, c]</c>.
/// </summary>
[CollectionBuilder(typeof(ValueList), nameof(ValueList.Of))]
public sealed class ValueList<T> : IReadOnlyList<T>, IEquatable<ValueList<T>>
{
    private readonly T[] items;

    internal ValueList(T[] items) => this.items = items;

    /// <summary>The number of items.</summary>
    public int Count => items.Length;

    /// <summary>The item at a zero-based index.</summary>
    public T this[int index] => items[index];

    /// <inheritdoc/>
    public bool Equals(ValueList<T>? other) => other is not null && Enumerable.SequenceEqual(items, other.items);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as ValueList<T>);

    /// <inheritdoc/>
    public override int GetHashCode() => items.Aggregate(Count, HashCode.Combine);

    /// <inheritdoc/>
    public override string ToString() => Text.List(items.Select(item => Invariant($"{item}")), Count);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)items).GetEnumerator();

    /// <summary>These items and then the others, in one copy.</summary>
    internal ValueList<T> Followed(ValueList<T> others) => new([.. items, .. others.items]);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
