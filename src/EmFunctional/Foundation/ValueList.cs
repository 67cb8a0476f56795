using System.Collections;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>Builds a <see cref="ValueList{T}"/>; the compiler calls it for <c>[a, b, c]</c>.</summary>
public static class ValueList
{
    /// <summary>Copies the items.</summary>
    public static ValueList<T> Of<T>(params ReadOnlySpan<T> items) => new(items.ToArray());

    /// <summary>Computes each item from its zero-based index.</summary>
    public static ValueList<T> Generate<T>(int count, Func<int, T> item)
    {
        var items = new T[count];
        for (var i = 0; i < count; i++)
            items[i] = item(i);
        return new(items);
    }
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

    /// <summary>
    /// A function of each item. It is many times quicker than a query on the short lists of which parameters are made.
    /// </summary>
    public ValueList<TResult> Map<TResult>(Func<T, TResult> function)
    {
        var results = new TResult[Count];
        for (var i = 0; i < results.Length; i++)
            results[i] = function(items[i]);
        return new(results);
    }

    /// <summary>A function of each item and its zero-based index.</summary>
    public ValueList<TResult> Map<TResult>(Func<T, int, TResult> function)
    {
        var results = new TResult[Count];
        for (var i = 0; i < results.Length; i++)
            results[i] = function(items[i], i);
        return new(results);
    }

    /// <summary>At most so many of the last items and then a new one, as a memory of the latest few is kept.</summary>
    public ValueList<T> LastAnd(int most, T item) => new([.. AsSpan()[Math.Max(0, Count - most)..], item]);

    /// <summary>The items, without a copy.</summary>
    public ReadOnlySpan<T> AsSpan() => items;

    /// <inheritdoc/>
    public bool Equals(ValueList<T>? other) =>
        other == this || (other is not null && Enumerable.SequenceEqual(items, other.items));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as ValueList<T>);

    /// <inheritdoc/>
    public override int GetHashCode() => items.Aggregate(Count, HashCode.Combine);

    /// <inheritdoc/>
    public override string ToString() => Text.List(items.Select(item => Invariant($"{item}")), Count);

    /// <summary>Walks through the items.</summary>
    public ArraySegment<T>.Enumerator GetEnumerator() => new ArraySegment<T>(items).GetEnumerator();

    /// <summary>These items and then the others, in one copy.</summary>
    internal ValueList<T> Followed(ValueList<T> others) => new([.. items, .. others.items]);

    IEnumerator<T> IEnumerable<T>.GetEnumerator() => ((IEnumerable<T>)items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => items.GetEnumerator();
}
