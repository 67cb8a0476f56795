using System.Collections;
using System.Reflection;
using System.Text.Json;

namespace EmFunctional;

internal static class DerivedCoordinates<TParams>
{
    public static readonly Coordinates<TParams>? Instance = TypeLayout.Of(
        typeof(TParams),
        "theta",
        Constraint.Real,
        outermost: true
    )
        is { } layout
        ? new(
            parameters => [.. layout.Split(parameters!)],
            (like, blocks) => (TParams)layout.Join(like!, new Queue<Block>(blocks))
        )
        : null;
}

/// <summary>How one type splits into blocks and joins again.</summary>
internal sealed record TypeLayout(Func<object, IEnumerable<Block>> Split, Func<object, Queue<Block>, object> Join)
{
    public static TypeLayout? Of(Type type, string name, Constraint constraint, bool outermost)
    {
        if (type == typeof(double))
            return Leaf<double>(value => Block.Of(name, value, constraint));
        if (type == typeof(RealVector))
            return Leaf<RealVector>(value => Block.Of(name, value, constraint));
        if (type == typeof(RealMatrix))
            return Leaf<RealMatrix>(value => Block.Of(name, value, constraint));
        if (type == typeof(Simplex))
            return Leaf<Simplex>(value => Block.Of(name, value));
        if (type == typeof(Covariance))
            return Leaf<Covariance>(value => Block.Of(name, value));
        if (RecordShape.ListItem(type) is { } item)
            return Of(item, name, constraint, outermost) is { } each ? OfList(type, item, each) : null;
        return RecordShape.Of(type) is { } shape ? OfRecord(shape, outermost ? "" : name + ".") : null;
    }

    private static TypeLayout Leaf<T>(Func<T, Block> block) =>
        new(value => [block((T)value)], (_, blocks) => blocks.Dequeue().Source);

    private static TypeLayout OfList(Type list, Type item, TypeLayout each) =>
        new(
            value =>
                ((IEnumerable)value)
                    .Cast<object>()
                    .SelectMany((entry, i) => each.Split(entry).Select(block => block.WithIndex(i + 1))),
            (like, blocks) =>
            {
                var joined = ((IEnumerable)like).Cast<object>().Select(entry => each.Join(entry, blocks)).ToArray();
                var items = Array.CreateInstance(item, joined.Length);
                joined.CopyTo(items, 0);
                return Activator.CreateInstance(
                    list,
                    BindingFlags.Instance | BindingFlags.NonPublic,
                    null,
                    [items],
                    null
                )!;
            }
        );

    private static TypeLayout? OfRecord(RecordShape shape, string prefix)
    {
        var parts = shape
            .Members.Select(member =>
                Of(
                    member.Type,
                    prefix + JsonNamingPolicy.CamelCase.ConvertName(member.Source.Name),
                    member.Has<ProbabilityAttribute>() ? Constraint.Probability
                        : member.Has<PositiveAttribute>() ? Constraint.Positive
                        : Constraint.Real,
                    outermost: false
                )
            )
            .OfType<TypeLayout>()
            .ToArray();
        return parts.Length < shape.Members.Count
            ? null
            : new(
                value => parts.SelectMany((part, i) => part.Split(shape.Members[i].Read(value))),
                (like, blocks) =>
                    shape.Constructor.Invoke(
                        BindingFlags.DoNotWrapExceptions,
                        null,
                        [.. parts.Select((part, i) => part.Join(shape.Members[i].Read(like), blocks))],
                        null
                    )
            );
    }
}
