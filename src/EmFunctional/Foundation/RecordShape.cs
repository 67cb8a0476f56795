using System.Reflection;

namespace EmFunctional;

/// <summary>
/// A type that its constructor rebuilds from its members: a positional record, an F# record or a tuple.
/// </summary>
internal sealed record RecordShape(ConstructorInfo Constructor, IReadOnlyList<RecordShape.Member> Members)
{
    /// <summary>A generic type can nest itself in ever new forms. One made of more types is taken to do so.</summary>
    private const int MostTypes = 500;

    private const BindingFlags DeclaredFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>Null for a type that is not of that kind, or that contains itself.</summary>
    public static RecordShape? Of(Type type)
    {
        if (type.IsArray || type.IsAbstract)
            return null;

        // A constructor that takes fewer values than the type stores would lose the others.
        var fields = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        var stored = fields.Count(field => !field.IsDefined(typeof(AnnotationAttribute)));
        foreach (var constructor in type.GetConstructors())
        {
            var parameters = constructor.GetParameters();
            var members = parameters.Select(parameter => MemberFor(parameter, type)).OfType<Member>().ToArray();
            var rebuildsAll = parameters.Length >= Math.Max(stored, 1) && members.Length == parameters.Length;
            if (rebuildsAll && !Contains(type, type, seen: []))
                return new(constructor, members);
        }
        return null;
    }

    /// <summary>T, for a <see cref="ValueList{T}"/>.</summary>
    public static Type? ListItem(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueList<>)
            ? type.GenericTypeArguments[0]
            : null;

    /// <summary>The fields of a type and of its base types, private ones included.</summary>
    public static IEnumerable<FieldInfo> Fields(Type? type) =>
        type is null ? [] : [.. type.GetFields(DeclaredFields), .. Fields(type.BaseType)];

    /// <summary>Whether a type holds the wanted one, through any chain of fields and collections.</summary>
    private static bool Contains(Type type, Type wanted, System.Collections.Generic.HashSet<Type> seen)
    {
        if (type.IsPrimitive || !seen.Add(type))
            return false;
        if (seen.Count > MostTypes)
            return true;

        var parts = CollectionShape.Of(type) is { } collection
            ? [collection.ItemType]
            : Fields(type).Select(field => field.FieldType);
        return parts.Any(part => part == wanted || Contains(part, wanted, seen));
    }

    /// <summary>The public property or field with the parameter's name, in any case, and its type.</summary>
    private static Member? MemberFor(ParameterInfo parameter, Type owner)
    {
        bool Matches(MemberInfo member)
        {
            var type = (member as PropertyInfo)?.PropertyType ?? (member as FieldInfo)?.FieldType;
            return type == parameter.ParameterType
                && string.Equals(member.Name, parameter.Name, StringComparison.OrdinalIgnoreCase);
        }

        var found = owner.GetMembers(BindingFlags.Instance | BindingFlags.Public).FirstOrDefault(Matches);
        return found is null ? null : new(parameter, found);
    }

    /// <summary>A constructor's parameter, and the property or field that holds its value.</summary>
    public sealed record Member(ParameterInfo Parameter, MemberInfo Source)
    {
        public Type Type => Parameter.ParameterType;

        public object Read(object owner) =>
            (Source is PropertyInfo property ? property.GetValue(owner) : ((FieldInfo)Source).GetValue(owner))!;

        public bool Has<TAttribute>() =>
            Parameter.IsDefined(typeof(TAttribute)) || Source.IsDefined(typeof(TAttribute));
    }
}
