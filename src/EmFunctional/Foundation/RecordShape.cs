using System.Reflection;

namespace EmFunctional;

/// <summary>A type that its constructor rebuilds from its members: a positional record, an F# record or a tuple.</summary>
internal sealed record RecordShape(ConstructorInfo Constructor, IReadOnlyList<RecordShape.Member> Members)
{
    public static RecordShape? Of(Type type) => Of(type, []);

    /// <summary>T, for a <see cref="ValueList{T}"/>.</summary>
    public static Type? ListItem(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueList<>)
            ? type.GenericTypeArguments[0]
            : null;

    private static RecordShape? Of(Type type, Type[] enclosing)
    {
        if (type.IsArray || type.IsAbstract)
            return null;
        // A constructor that takes fewer values than the type stores would lose the others.
        var stored = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Length;
        return type.GetConstructors()
            .Where(constructor => constructor.GetParameters().Length >= Math.Max(stored, 1))
            .Select(constructor =>
                (
                    constructor,
                    members: constructor
                        .GetParameters()
                        .Select(parameter => Find(type, parameter))
                        .OfType<Member>()
                        .ToArray()
                )
            )
            .Where(found =>
                found.members.Length == found.constructor.GetParameters().Length
                && !found.members.Any(m => IsRecursive(m.Type, [.. enclosing, type]))
            )
            .Select(found => new RecordShape(found.constructor, found.members))
            .FirstOrDefault();
    }

    private static bool IsRecursive(Type type, Type[] enclosing) => enclosing.Contains(ListItem(type) ?? type);

    private static Member? Find(Type type, ParameterInfo parameter) =>
        type.GetMembers(BindingFlags.Instance | BindingFlags.Public)
            .Where(member =>
                string.Equals(member.Name, parameter.Name, StringComparison.OrdinalIgnoreCase)
                && ((member as PropertyInfo)?.PropertyType ?? (member as FieldInfo)?.FieldType)
                    == parameter.ParameterType
            )
            .Select(member => new Member(parameter, member))
            .FirstOrDefault();

    public sealed record Member(ParameterInfo Parameter, MemberInfo Source)
    {
        public Type Type => Parameter.ParameterType;

        public object Read(object owner) =>
            (Source is PropertyInfo property ? property.GetValue(owner) : ((FieldInfo)Source).GetValue(owner))!;

        public bool Has<TAttribute>() =>
            Parameter.IsDefined(typeof(TAttribute)) || Source.IsDefined(typeof(TAttribute));
    }
}
