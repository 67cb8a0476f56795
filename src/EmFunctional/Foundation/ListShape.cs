using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace EmFunctional;

/// <summary>An array or a list, whose items are numbered from 1.</summary>
internal sealed class ListShape<TList, TItem> : CollectionShape<TItem>
{
    public override bool IsMutable { get; } =
        typeof(TList) != typeof(ValueList<TItem>) && !typeof(TList).IsAssignableTo(typeof(IImmutableList<TItem>));

    public override bool IsAbsent(object? collection) =>
        collection is null or ImmutableArray<TItem> { IsDefault: true };

    public override IEnumerable<string> Labels(object collection) =>
        Enumerable.Range(1, ((IEnumerable<TItem>)collection).Count()).Select(number => Invariant($"{number}"));

    public override TItem[] Items(object collection) => Enumerable.ToArray((IEnumerable<TItem>)collection);

    /// <summary>Behind an interface, a list of a kind that is not known here becomes a <c>List</c>.</summary>
    public override object Build(object like, TItem[] items) =>
        like switch
        {
            TItem[] => items,
            ValueList<TItem> => new ValueList<TItem>(items),
            ImmutableArray<TItem> => ImmutableCollectionsMarshal.AsImmutableArray(items),
            ImmutableList<TItem> => ImmutableList.Create(items),
            _ => new List<TItem>(items),
        };
}
