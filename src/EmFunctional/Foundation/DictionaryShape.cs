using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;

namespace EmFunctional;

/// <summary>
/// A dictionary, whose keys name its items. They are taken in the order of the keys: numbers and enumerations by value,
/// and all else by the code points of its text, which is the same in every locale.
/// </summary>
internal sealed class DictionaryShape<TDictionary, TKey, TItem> : CollectionShape<TItem>
    where TKey : notnull
{
    public override Type KeyType => typeof(TKey);

    public override bool IsMutable { get; } =
        !typeof(TDictionary).IsAssignableTo(typeof(IImmutableDictionary<TKey, TItem>))
        && typeof(TDictionary) != typeof(FrozenDictionary<TKey, TItem>);

    public override IEnumerable<string> Labels(object collection) =>
        InOrder(collection).Select(entry => Label(entry.Key));

    public override TItem[] Items(object collection) => [.. InOrder(collection).Select(entry => entry.Value)];

    public override object Build(object like, TItem[] items)
    {
        var built = EmptyLike(like);
        foreach (var (index, entry) in InOrder(like).Index())
            built[entry.Key] = items[index];
        return AsDeclared(built, like);
    }

    public override object Map(object collection, Func<TItem, TItem>? function) =>
        AsDeclared(Mapped(collection, function), collection);

    private static Dictionary<TKey, TItem> Mapped(object collection, Func<TItem, TItem>? function)
    {
        var mapped = EmptyLike(collection);
        foreach (var (key, item) in Entries(collection))
            mapped[key] = function is null ? item : function(item);
        return mapped;
    }

    /// <summary>The result has the keys of both.</summary>
    public override object Zip(object first, object second, Func<TItem, TItem, TItem> join, Func<TItem, TItem> alone)
    {
        var union = Mapped(first, alone);
        foreach (var (key, item) in Entries(second))
            union[key] = union.TryGetValue(key, out var earlier) ? join(earlier, item) : alone(item);
        return AsDeclared(union, first);
    }

    private static IEnumerable<KeyValuePair<TKey, TItem>> Entries(object collection) =>
        (IEnumerable<KeyValuePair<TKey, TItem>>)collection;

    private static IEnumerable<KeyValuePair<TKey, TItem>> InOrder(object collection) =>
        typeof(TKey).IsPrimitive || typeof(TKey).IsEnum
            ? Entries(collection).OrderBy(entry => entry.Key)
            : Entries(collection).OrderBy(entry => Label(entry.Key), StringComparer.Ordinal);

    private static string Label(TKey key) => key as string ?? Invariant($"{key}");

    /// <summary>An empty dictionary that tells keys apart in the same way.</summary>
    private static Dictionary<TKey, TItem> EmptyLike(object collection) =>
        collection switch
        {
            Dictionary<TKey, TItem> plain => new(plain.Count, plain.Comparer),
            ConcurrentDictionary<TKey, TItem> concurrent => new(concurrent.Comparer),
            FrozenDictionary<TKey, TItem> frozen => new(frozen.Comparer),
            ImmutableDictionary<TKey, TItem> immutable => new(immutable.KeyComparer),
            SortedDictionary<TKey, TItem> sorted => new(sorted.Comparer as IEqualityComparer<TKey>),
            _ => [],
        };

    /// <summary>
    /// A plain dictionary serves wherever the declared type allows, and otherwise one of the other's kind.
    /// </summary>
    private static object AsDeclared(Dictionary<TKey, TItem> entries, object like) =>
        like switch
        {
            _ when entries is TDictionary => entries,
            ImmutableSortedDictionary<TKey, TItem> sorted => entries.ToImmutableSortedDictionary(sorted.KeyComparer),
            SortedDictionary<TKey, TItem> sorted => new SortedDictionary<TKey, TItem>(entries, sorted.Comparer),
            FrozenDictionary<TKey, TItem> => entries.ToFrozenDictionary(entries.Comparer),
            _ => entries.ToImmutableDictionary(entries.Comparer),
        };
}
