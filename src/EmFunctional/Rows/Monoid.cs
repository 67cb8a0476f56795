using System.Linq.Expressions;
using System.Reflection;

namespace EmFunctional;

/// <summary>Adds and scales statistics of one type.</summary>
internal sealed record Monoid<T>(Func<T, T, T> Merge, Func<T, double, T> Scale)
{
    private static readonly Lazy<Monoid<T>?> Cached = new(Monoid.Derive<T>);

    /// <summary>Read off the type's structure; null when some part of it does not add.</summary>
    public static Monoid<T>? Derived => Cached.Value;

    /// <summary>By halves, so that statistics that merge by concatenation cost n log n.</summary>
    public T Sum(ReadOnlySpan<T> items) =>
        items.Length == 1 ? items[0] : Merge(Sum(items[..(items.Length / 2)]), Sum(items[(items.Length / 2)..]));

    public Expectation<T> Join(Expectation<T> a, Expectation<T> b) =>
        new(Merge(a.Statistics, b.Statistics), a.LogLikelihood + b.LogLikelihood, a.Rounding + b.Rounding);

    public T Mean(ReadOnlySpan<T> items) => Scale(Sum(items), 1.0 / items.Length);

    public T Blend(T old, T fresh, double step) => step >= 1 ? fresh : Merge(Scale(old, 1 - step), Scale(fresh, step));
}

internal static class Monoid
{
    public static Monoid<T>? Derive<T>()
    {
        var type = typeof(T);
        if (type == typeof(double))
            return new Monoid<double>((a, b) => a + b, (a, w) => w * a) as Monoid<T>;
        if (type == typeof(RealVector))
            return new Monoid<RealVector>((a, b) => a + b, (a, w) => w * a) as Monoid<T>;
        if (type == typeof(RealMatrix))
            return new Monoid<RealMatrix>((a, b) => a + b, (a, w) => w * a) as Monoid<T>;
        if (
            type.GetInterfaces()
                .Any(i =>
                    i.IsGenericType
                    && i.GetGenericTypeDefinition() == typeof(IStatistics<>)
                    && i.GenericTypeArguments[0] == type
                )
        )
            return (Monoid<T>?)Call(nameof(OfStatistics), type);
        if (RecordShape.ListItem(type) is { } item)
            return (Monoid<T>?)Call(nameof(OfList), item);
        return RecordShape.Of(type) is { } shape ? OfRecord<T>(shape) : null;
    }

    /// <summary>The first part of a type that does not add, in words.</summary>
    public static string Obstacle(Type type, string name) =>
        RecordShape.ListItem(type) is { } item ? Obstacle(item, $"an item of {name}")
        : RecordShape.Of(type)?.Members.FirstOrDefault(member => Call(nameof(Derive), member.Type) is null) is { } part
            ? Obstacle(part.Type, part.Source.Name)
        : $"{name}, of type {type.Name}";

    private static object? Call(string method, Type argument) =>
        typeof(Monoid)
            .GetMethod(method, BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)!
            .MakeGenericMethod(argument)
            .Invoke(null, null);

    private static Monoid<T> OfStatistics<T>()
        where T : IStatistics<T> => new((a, b) => a.Merge(b), (a, w) => a.Scale(w));

    private static Monoid<ValueList<T>>? OfList<T>() =>
        Monoid<T>.Derived is { } item
            ? new(
                (a, b) =>
                    a.Count == b.Count
                        ? [.. a.Select((x, i) => item.Merge(x, b[i]))]
                        : throw new ArgumentException(
                            $"Lists of statistics add entry by entry, but these have {a.Count} and {b.Count}. A WeightedList concatenates."
                        ),
                (a, w) => [.. a.Select(x => item.Scale(x, w))]
            )
            : null;

    private static Monoid<T>? OfRecord<T>(RecordShape shape)
    {
        var parts = shape.Members.Select(member => Call(nameof(Derive), member.Type)).ToArray();
        if (parts.Any(part => part is null))
            return null;
        var (a, b, w) = (
            Expression.Parameter(typeof(T)),
            Expression.Parameter(typeof(T)),
            Expression.Parameter(typeof(double))
        );
        Expression Rebuild(string operation, Func<RecordShape.Member, Expression> second) =>
            Expression.New(
                shape.Constructor,
                shape.Members.Select(
                    (member, i) =>
                        Expression.Invoke(
                            Expression.Property(Expression.Constant(parts[i]), operation),
                            Expression.MakeMemberAccess(a, member.Source),
                            second(member)
                        )
                )
            );
        return new(
            Expression
                .Lambda<Func<T, T, T>>(
                    Rebuild(nameof(Monoid<>.Merge), member => Expression.MakeMemberAccess(b, member.Source)),
                    a,
                    b
                )
                .Compile(),
            Expression.Lambda<Func<T, double, T>>(Rebuild(nameof(Monoid<>.Scale), _ => w), a, w).Compile()
        );
    }
}
