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

        if (CollectionShape.Of(type) is { } collection)
        {
            if (!HasNames(collection) || Of(collection.ItemType, name, constraint, isOutermost) is not { } item)
                return null;
            if (collection is CollectionShape<double> numbers && type != typeof(ValueList<double>))
                return OfNumbers(numbers, name, constraint);
            return (TypeLayout?)
                Generic.Call(typeof(TypeLayout), nameof(OfItems), collection.ItemType, collection, item);
        }

        var prefix = isOutermost ? "" : name + ".";
        return RecordShape.Of(type) is { } shape ? OfRecord(shape, prefix) : null;
    }

    private static TypeLayout OfOneBlock<T>(Func<T, Block> toBlock) =>
        new(Split: value => [toBlock((T)value)], Join: (_, blocks) => blocks.Dequeue().Source);

    /// <summary>Keys that all print as the name of their class can neither name nor order their items.</summary>
    private static bool HasNames(CollectionShape collection) =>
        collection.KeyType is not { } key
        || key.GetMethod(nameof(ToString), Type.EmptyTypes)?.DeclaringType is { } printer
            && printer != typeof(object)
            && printer != typeof(ValueType);

    /// <summary>
    /// A collection of numbers is one block. An entry of −∞ is the log of a zero, which lies on its boundary and stays
    /// there, so it is left out.
    /// </summary>
    private static TypeLayout OfNumbers(CollectionShape<double> shape, string name, Constraint constraint)
    {
        return new(Split, Join);

        bool IsValue(double entry) => constraint != Constraint.Real || !double.IsNegativeInfinity(entry);

        IEnumerable<Block> Split(object collection)
        {
            if (shape.IsAbsent(collection))
                return [];

            var entries = shape.Items(collection);
            var values = Array.FindAll(entries, IsValue);
            var isWhole = values.Length == entries.Length;
            if (isWhole && collection is double[,] grid)
                return [Block.Of(name, RealMatrix.Of(grid.GetLength(0), grid.GetLength(1), values), constraint)];

            var block = Block.Of(name, RealVector.Of(values), constraint);
            if (isWhole && shape.KeyType is null)
                return [block];
            return [block.WithLabels([.. shape.Labels(collection).Where((_, index) => IsValue(entries[index]))])];
        }

        object Join(object like, Queue<Block> blocks)
        {
            if (shape.IsAbsent(like))
                return like;

            var values = blocks.Dequeue().Values;
            var next = 0;
            return shape.Build(like, Array.ConvertAll(shape.Items(like), old => IsValue(old) ? values[next++] : old));
        }
    }

    /// <summary>Any other collection has the blocks of each item, marked with the item's number or key.</summary>
    private static TypeLayout OfItems<TItem>(CollectionShape<TItem> shape, TypeLayout item)
    {
        return new(Split, Join);

        IEnumerable<Block> Split(object collection)
        {
            if (shape.IsAbsent(collection))
                return [];

            var labels = shape.Labels(collection).ToArray();
            return shape
                .Items(collection)
                .SelectMany((entry, index) => item.Split(entry!).Select(block => block.WithIndex(labels[index])));
        }

        object Join(object like, Queue<Block> blocks)
        {
            if (shape.IsAbsent(like))
                return like;
            return shape.Build(like, Array.ConvertAll(shape.Items(like), entry => (TItem)item.Join(entry!, blocks)));
        }
    }

    private static TypeLayout? OfRecord(RecordShape shape, string prefix)
    {
        var members = shape.Members;
        var layouts = members.Select(LayoutOf).OfType<TypeLayout>().ToArray();
        var constructor = ConstructorInvoker.Create(shape.Constructor);
        return layouts.Length == members.Count ? new(Split, Join) : null;

        TypeLayout? LayoutOf(RecordShape.Member member)
        {
            var name = prefix + JsonNamingPolicy.CamelCase.ConvertName(member.Source.Name);
            return Of(member.Type, name, ConstraintOf(member), isOutermost: false);
        }

        IEnumerable<Block> Split(object record) =>
            record is null ? [] : layouts.SelectMany((layout, i) => layout.Split(members[i].Read(record)));

        object Join(object like, Queue<Block> blocks)
        {
            if (like is null)
                return like!;

            var arguments = new object?[layouts.Length];
            for (var i = 0; i < layouts.Length; i++)
                arguments[i] = layouts[i].Join(members[i].Read(like), blocks);
            return constructor.Invoke(arguments.AsSpan());
        }
    }

    private static Constraint ConstraintOf(RecordShape.Member member)
    {
        if (member.Has<ProbabilityAttribute>())
            return Constraint.Probability;
        if (member.Has<AngleAttribute>())
            return Constraint.Angle;
        return member.Has<PositiveAttribute>() ? Constraint.Positive : Constraint.Real;
    }
}
