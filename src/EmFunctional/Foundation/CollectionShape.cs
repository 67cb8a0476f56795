using System.Collections.Frozen;
using System.Collections.Immutable;

namespace EmFunctional;

/// <summary>A type that holds items of one type: an array, a list or a dictionary.</summary>
internal abstract class CollectionShape
{
    private static readonly Type[] Lists =
    [
        typeof(ValueList<>),
        typeof(List<>),
        typeof(IList<>),
        typeof(IReadOnlyList<>),
        typeof(ImmutableArray<>),
        typeof(ImmutableList<>),
    ];

    private static readonly Type[] Dictionaries =
    [
        typeof(Dictionary<,>),
        typeof(IDictionary<,>),
        typeof(IReadOnlyDictionary<,>),
        typeof(ImmutableDictionary<,>),
        typeof(IImmutableDictionary<,>),
        typeof(ImmutableSortedDictionary<,>),
        typeof(SortedDictionary<,>),
        typeof(FrozenDictionary<,>),
    ];

    public abstract Type ItemType { get; }

    /// <summary>Null unless it is a dictionary.</summary>
    public virtual Type? KeyType => null;

    /// <summary>Whether whoever holds one may be able to replace its items.</summary>
    public abstract bool IsMutable { get; }

    /// <summary>Null for a type that is no such collection.</summary>
    public static CollectionShape? Of(Type type)
    {
        if (type.IsArray && type.GetElementType() is { IsPointer: false, IsFunctionPointer: false } item)
        {
            if (type.IsSZArray)
                return Create(typeof(ListShape<,>), type, item);
            return type.GetArrayRank() == 2 ? Create(typeof(GridShape<>), item) : null;
        }

        var definition = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        if (Lists.Contains(definition))
            return Create(typeof(ListShape<,>), [type, .. type.GenericTypeArguments]);
        if (Dictionaries.Contains(definition))
            return Create(typeof(DictionaryShape<,,>), [type, .. type.GenericTypeArguments]);
        return null;
    }

    /// <summary>Whether a collection was never made: it is null, or the default of an immutable array.</summary>
    public virtual bool IsAbsent(object? collection) => collection is null;

    /// <summary>The name of each item, such as "2", "2,1" or a key.</summary>
    public abstract IEnumerable<string> Labels(object collection);

    private static CollectionShape Create(Type shape, params Type[] arguments) =>
        (CollectionShape)Activator.CreateInstance(shape.MakeGenericType(arguments))!;
}

/// <summary>Takes a collection apart, and builds another like it.</summary>
internal abstract class CollectionShape<TItem> : CollectionShape
{
    public override Type ItemType => typeof(TItem);

    /// <summary>A new array of the items, in an order that does not depend on how the collection was filled.</summary>
    public abstract TItem[] Items(object collection);

    /// <summary>A new collection with the size or keys of another. It may keep the array of items.</summary>
    public abstract object Build(object like, TItem[] items);

    /// <summary>A new collection of what a function makes of each item, or of the same items without one.</summary>
    public virtual object Map(object collection, Func<TItem, TItem>? function)
    {
        var items = Items(collection);
        for (var i = 0; function is not null && i < items.Length; i++)
            items[i] = function(items[i]);
        return Build(collection, items);
    }

    /// <summary>A new collection that joins the items at the same place in two.</summary>
    /// <param name="first">One collection.</param>
    /// <param name="second">The other.</param>
    /// <param name="join">Two items → one.</param>
    /// <param name="alone">What becomes of an item whose key is in one dictionary only.</param>
    /// <exception cref="ArgumentException">Two lists or arrays differ in size.</exception>
    public virtual object Zip(object first, object second, Func<TItem, TItem, TItem> join, Func<TItem, TItem> alone)
    {
        var items = Items(first);
        var others = Items(second);
        if (items.Length != others.Length)
            throw SizesDiffer($"{items.Length}", $"{others.Length}");

        for (var i = 0; i < items.Length; i++)
            items[i] = join(items[i], others[i]);
        return Build(first, items);
    }

    protected static ArgumentException SizesDiffer(string first, string second) =>
        new(
            $"Lists of statistics add entry by entry, but these have {first} and {second}. "
                + "A WeightedList concatenates."
        );
}
