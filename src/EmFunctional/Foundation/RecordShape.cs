using System.Reflection;

namespace EmFunctional;

/// <summary>
/// A type that its constructor rebuilds from its members: a positional record, an F# record or a tuple.
/// </summary>
internal sealed record RecordShape(ConstructorInfo Constructor, IReadOnlyList<RecordShape.Member> Members)
{
    /// <summary>Null for a type that is not of that kind, or that contains itself.</summary>
    public static RecordShape? Of(Type type)
    {
        if (type.IsArray || type.IsAbstract)
            return null;

        // A constructor that takes fewer values than the type stores would lose the others.
        var stored = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Length;
        foreach (var constructor in type.GetConstructors())
        {
            var parameters = constructor.GetParameters();
            var members = parameters.Select(parameter => MemberFor(parameter, type)).OfType<Member>().ToArray();
            var rebuildsAll = parameters.Length >= Math.Max(stored, 1) && members.Length == parameters.Length;
            var containsItself = members.Any(member => (ListItem(member.Type) ?? member.Type) == type);
            if (rebuildsAll && !containsItself)
                return new(constructor, members);
        }
        return null;
    }

    /// <summary>T, for a <see cref="ValueList{T}"/>.</summary>
    public static Type? ListItem(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueList<>)
            ? type.GenericTypeArguments[0]
            : null;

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
