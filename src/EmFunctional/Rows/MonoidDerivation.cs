using System.Linq.Expressions;
using System.Reflection;

namespace EmFunctional;

/// <summary>Finds by reflection how a type adds: numbers as numbers, and lists and records part by part.</summary>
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
        if (RecordShape.ListItem(type) is { } item)
            return (Monoid<T>?)CallGeneric(nameof(OfList), item);
        return RecordShape.Of(type) is { } shape ? OfRecord<T>(shape) : null;
    }

    /// <summary>The first part of a type that does not add, in words.</summary>
    public static string Obstacle(Type type, string name)
    {
        if (RecordShape.ListItem(type) is { } item)
            return Obstacle(item, $"an item of {name}");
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

    /// <summary>Calls a method of this class with a type argument that is only known at run time.</summary>
    private static object? CallGeneric(string name, Type argument)
    {
        var flags = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        var method = typeof(MonoidDerivation).GetMethod(name, flags)!;
        return method.MakeGenericMethod(argument).Invoke(null, null);
    }

    private static Monoid<T> OfStatistics<T>()
        where T : IStatistics<T> => new((a, b) => a.Merge(b), (a, factor) => a.Scale(factor));

    private static Monoid<ValueList<T>>? OfList<T>()
    {
        if (Monoid<T>.Derived is not { } item)
            return null;
        return new(Merge, Scale);

        ValueList<T> Merge(ValueList<T> a, ValueList<T> b)
        {
            if (a.Count == b.Count)
                return [.. a.Select((entry, i) => item.Merge(entry, b[i]))];
            throw new ArgumentException(
                $"Lists of statistics add entry by entry, but these have {a.Count} and {b.Count}. "
                    + "A WeightedList concatenates."
            );
        }

        ValueList<T> Scale(ValueList<T> a, double factor) => [.. a.Select(entry => item.Scale(entry, factor))];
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

        Expression MemberByMember(string operation, Func<MemberInfo, Expression> secondOperand)
        {
            Expression Apply(RecordShape.Member member, int index)
            {
                var function = Expression.Property(Expression.Constant(monoids[index]), operation);
                var firstOperand = Expression.MakeMemberAccess(a, member.Source);
                return Expression.Invoke(function, firstOperand, secondOperand(member.Source));
            }
            return Expression.New(shape.Constructor, shape.Members.Select(Apply));
        }

        var merged = MemberByMember(nameof(Monoid<>.Merge), member => Expression.MakeMemberAccess(b, member));
        var scaled = MemberByMember(nameof(Monoid<>.Scale), _ => factor);
        return new(
            Expression.Lambda<Func<T, T, T>>(merged, a, b).Compile(),
            Expression.Lambda<Func<T, double, T>>(scaled, a, factor).Compile()
        );
    }
}
