using System.Linq.Expressions;
using System.Reflection;

namespace EmFunctional;

/// <summary>
/// Finds by reflection how a type adds: numbers as numbers, and collections and records part by part.
/// </summary>
internal static class MonoidDerivation
{
    public static Monoid<T>? Derive<T>()
    {
        var type = typeof(T);
        if (type == typeof(double))
            return new Monoid<double>((a, b) => a + b, (a, factor) => factor * a) as Monoid<T>;
        if (type == typeof(RealVector))
            return new Monoid<RealVector>((a, b) => a + b, (a, factor) => factor * a) as Monoid<T>;
        if (type == typeof(RealMatrix))
            return new Monoid<RealMatrix>((a, b) => a + b, (a, factor) => factor * a) as Monoid<T>;
        if (ImplementsStatistics(type))
            return (Monoid<T>?)CallGeneric(nameof(OfStatistics), type);
        if (CollectionShape.Of(type) is { } collection)
            return OfCollection<T>(collection);
        return RecordShape.Of(type) is { } shape ? OfRecord<T>(shape) : null;
    }

    /// <summary>Whether a type is a double, or a struct of nothing else that adds member by member.</summary>
    public static bool IsMadeOfDoubles(Type type)
    {
        if (type == typeof(double))
            return true;
        if (!type.IsValueType || ImplementsStatistics(type) || RecordShape.Of(type) is not { } shape)
            return false;

        // A field that is no member is computed from the others, and must not be added.
        FieldInfo[] fields = [.. RecordShape.Fields(type)];
        return fields.Length == shape.Members.Count && fields.All(field => IsMadeOfDoubles(field.FieldType));
    }

    /// <summary>The first part of a type that does not add, in words.</summary>
    public static string Obstacle(Type type, string name)
    {
        if (CollectionShape.Of(type) is { } collection)
            return Obstacle(collection.ItemType, $"an item of {name}");
        if (RecordShape.Of(type)?.Members.FirstOrDefault(member => MonoidOf(member) is null) is { } part)
            return Obstacle(part.Type, part.Source.Name);
        return $"{name}, of type {type.Name}";
    }

    private static bool ImplementsStatistics(Type type) =>
        type.GetInterfaces()
            .Any(contract =>
                contract.IsGenericType
                && contract.GetGenericTypeDefinition() == typeof(IStatistics<>)
                && contract.GenericTypeArguments[0] == type
            );

    private static object? MonoidOf(RecordShape.Member member) => CallGeneric(nameof(Derive), member.Type);

    private static object? CallGeneric(string name, Type typeArgument, params object[] arguments) =>
        Generic.Call(typeof(MonoidDerivation), name, typeArgument, arguments);

    private static Monoid<T> OfStatistics<T>()
        where T : IStatistics<T> => new((a, b) => a.Merge(b), (a, factor) => a.Scale(factor));

    private static Monoid<T>? OfCollection<T>(CollectionShape shape)
    {
        if (CallGeneric(nameof(OfItems), shape.ItemType, shape) is not Monoid<object> untyped)
            return null;
        return new((a, b) => (T)untyped.Merge(a!, b!), (a, factor) => (T)untyped.Scale(a!, factor));
    }

    /// <summary>The result is always a new collection, which shares none with the operands.</summary>
    private static Monoid<object>? OfItems<TItem>(CollectionShape<TItem> shape)
    {
        if (Monoid<TItem>.Derived is not { } item)
            return null;

        Func<TItem, TItem> copy = Contents<TItem>.Copy;
        return new(
            Merge: (a, b) => shape.Zip(a, b, item.Merge, copy),
            Scale: (a, factor) => shape.Map(a, entry => item.Scale(entry, factor))
        );
    }

    /// <summary>
    /// Compiles <c>(a, b) => new T(Merge(a.X, b.X), Merge(a.Y, b.Y), …)</c>, and the same for scaling.
    /// </summary>
    private static Monoid<T>? OfRecord<T>(RecordShape shape)
    {
        var monoids = shape.Members.Select(MonoidOf).ToArray();
        if (monoids.Contains(null))
            return null;

        var a = Expression.Parameter(typeof(T));
        var b = Expression.Parameter(typeof(T));
        var factor = Expression.Parameter(typeof(double));

        Expression MemberByMember(
            string operation,
            ExpressionType onNumbers,
            Func<MemberInfo, Expression> secondOperand
        )
        {
            Expression Apply(RecordShape.Member member, int index)
            {
                var first = Expression.MakeMemberAccess(a, member.Source);
                var second = secondOperand(member.Source);
                if (member.Type == typeof(double))
                    return Expression.MakeBinary(onNumbers, first, second);

                var function = Expression.Property(Expression.Constant(monoids[index]), operation);
                return Expression.Invoke(function, first, second);
            }
            return Expression.New(shape.Constructor, shape.Members.Select(Apply));
        }

        var merged = MemberByMember(nameof(Monoid<>.Merge), ExpressionType.Add, member =>
            Expression.MakeMemberAccess(b, member)
        );
        var scaled = MemberByMember(nameof(Monoid<>.Scale), ExpressionType.Multiply, _ => factor);
        return new(
            Expression.Lambda<Func<T, T, T>>(merged, a, b).Compile(),
            Expression.Lambda<Func<T, double, T>>(scaled, a, factor).Compile()
        );
    }
}
