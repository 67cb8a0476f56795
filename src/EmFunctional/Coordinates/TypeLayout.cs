using System.Collections;
using System.Reflection;
using System.Text.Json;

namespace EmFunctional;

/// <summary>The coordinates that reflection reads off a parameter type, once.</summary>
internal static class DerivedCoordinates<TParams>
{
    public static readonly Coordinates<TParams>? Instance = Derive();

    private static Coordinates<TParams>? Derive()
    {
        if (TypeLayout.Of(typeof(TParams), "theta", Constraint.Real, isOutermost: true) is not { } layout)
            return null;

        return new(
            split: parameters => [.. layout.Split(parameters!)],
            join: (like, blocks) => (TParams)layout.Join(like!, new Queue<Block>(blocks))
        );
    }
}

/// <summary>How one type splits into blocks and joins again.</summary>
/// <param name="Split">A value → its blocks.</param>
/// <param name="Join">A value of the wanted shape, and a queue from which to take blocks → the new value.</param>
internal sealed record TypeLayout(Func<object, IEnumerable<Block>> Split, Func<object, Queue<Block>, object> Join)
{
    /// <summary>Null if the type holds anything that is no block.</summary>
    public static TypeLayout? Of(Type type, string name, Constraint constraint, bool isOutermost)
    {
        if (type == typeof(double))
            return OfOneBlock<double>(value => Block.Of(name, value, constraint));
        if (type == typeof(RealVector))
            return OfOneBlock<RealVector>(value => Block.Of(name, value, constraint));
        if (type == typeof(RealMatrix))
            return OfOneBlock<RealMatrix>(value => Block.Of(name, value, constraint));
        if (type == typeof(Simplex))
            return OfOneBlock<Simplex>(value => Block.Of(name, value));
        if (type == typeof(Covariance))
            return OfOneBlock<Covariance>(value => Block.Of(name, value));

        if (RecordShape.ListItem(type) is { } itemType)
            return Of(itemType, name, constraint, isOutermost) is { } item ? OfList(type, itemType, item) : null;

        var prefix = isOutermost ? "" : name + ".";
        return RecordShape.Of(type) is { } shape ? OfRecord(shape, prefix) : null;
    }

    private static TypeLayout OfOneBlock<T>(Func<T, Block> toBlock) =>
        new(Split: value => [toBlock((T)value)], Join: (_, blocks) => blocks.Dequeue().Source);

    private static TypeLayout OfList(Type listType, Type itemType, TypeLayout item)
    {
        return new(Split, Join);

        static IEnumerable<object> Items(object list) => ((IEnumerable)list).Cast<object>();

        IEnumerable<Block> Split(object list) =>
            Items(list).SelectMany((entry, index) => item.Split(entry).Select(block => block.WithIndex(index + 1)));

        object Join(object like, Queue<Block> blocks)
        {
            var joined = Items(like).Select(entry => item.Join(entry, blocks)).ToArray();
            var typed = Array.CreateInstance(itemType, joined.Length);
            joined.CopyTo(typed, 0);
            return Activator.CreateInstance(
                listType,
                BindingFlags.Instance | BindingFlags.NonPublic,
                null,
                [typed],
                null
            )!;
        }
    }

    private static TypeLayout? OfRecord(RecordShape shape, string prefix)
    {
        var members = shape.Members;
        var layouts = members.Select(LayoutOf).OfType<TypeLayout>().ToArray();
        return layouts.Length == members.Count ? new(Split, Join) : null;

        TypeLayout? LayoutOf(RecordShape.Member member)
        {
            var name = prefix + JsonNamingPolicy.CamelCase.ConvertName(member.Source.Name);
            return Of(member.Type, name, ConstraintOf(member), isOutermost: false);
        }

        IEnumerable<Block> Split(object record) =>
            layouts.SelectMany((layout, i) => layout.Split(members[i].Read(record)));

        object Join(object like, Queue<Block> blocks)
        {
            object[] arguments = [.. layouts.Select((layout, i) => layout.Join(members[i].Read(like), blocks))];
            return shape.Constructor.Invoke(BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        }
    }

    private static Constraint ConstraintOf(RecordShape.Member member)
    {
        if (member.Has<ProbabilityAttribute>())
            return Constraint.Probability;
        return member.Has<PositiveAttribute>() ? Constraint.Positive : Constraint.Real;
    }
}
