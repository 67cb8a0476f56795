using System.Collections;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EmFunctional;

/// <summary>
/// Writes a value, reads it back and compares, so that nothing is saved that would open as something else.
/// </summary>
internal static class RoundTrip
{
    /// <summary>A value that is nested deeper than this is taken to contain itself.</summary>
    private const int MostDepth = 32;

    private const BindingFlags Public = BindingFlags.Instance | BindingFlags.Public;

    /// <summary>
    /// The first member that does not come back as it was, in a sentence that names it; null if all do.
    /// </summary>
    public static string? Fault<T>(string name, T value) => Fault(new Part(name, typeof(T), value), depth: 0);

    private static string? Fault(Part part, int depth)
    {
        object? copy;
        try
        {
            var json = JsonSerializer.SerializeToUtf8Bytes(part.Value, part.Type, JsonFormat.Options);
            copy = JsonSerializer.Deserialize(json, part.Type, JsonFormat.Options);
        }
        catch (Exception refusal) when (JsonFormat.IsRefusal(refusal))
        {
            var inner = depth < MostDepth ? PartsOf(part, withPrivate: false) : [];
            return FirstOf(inner.Select(member => Fault(member, depth + 1)))
                ?? $"{part.Name} cannot be written and read back. {refusal.Message}";
        }
        return Difference(part, part with { Value = copy }, depth);
    }

    private static string? Difference(Part original, Part copy, int depth)
    {
        var changed =
            $"{original.Name} would be read back as another value. "
            + "Make it a public member that the constructor takes, or mark it [JsonIgnore].";
        if (original.Value is null || copy.Value is null || IsAtom(original.Value))
            return original.Value is JsonElement || Equals(original.Value, copy.Value) ? null : changed;
        if (ReferenceEquals(original.Value, copy.Value) || depth > MostDepth)
            return null;

        var type = original.Value.GetType();
        if (type != copy.Value.GetType() && !(original.Value is IEnumerable && copy.Value is IEnumerable))
        {
            return $"{original.Name} is a {type.Name}, and would be read back as a {copy.Value.GetType().Name}. "
                + "Declare it with its own type, or list that type in [JsonDerivedType].";
        }

        var parts = PartsOf(original, withPrivate: true).ToArray();
        var copies = PartsOf(copy, withPrivate: true).ToArray();
        if (parts.Length != copies.Length)
            return changed;
        return FirstOf(parts.Zip(copies, (part, itsCopy) => Difference(part, itsCopy, depth + 1)));
    }

    /// <summary>Whether the value's own equality compares all that it holds.</summary>
    private static bool IsAtom(object value) =>
        value is IConvertible or RealVector or RealMatrix or Simplex or Covariance or JsonElement
        || value is IFormattable && IsOfFramework(value.GetType());

    /// <summary>Whether the compiler made the type, as it does for a collection expression.</summary>
    private static bool IsGenerated(Type type) => type.Name.StartsWith('<');

    private static bool IsOfFramework(Type type) => type.Namespace?.Split('.')[0] == nameof(System);

    /// <summary>The items of a collection, and the members of anything that is not one of .NET's collections.</summary>
    private static IEnumerable<Part> PartsOf(Part whole, bool withPrivate)
    {
        if (whole.Value is not { } value || IsAtom(value))
            return [];
        if (value is not IEnumerable items)
            return Members(whole.Name, value, withPrivate);

        var type = value.GetType();
        var holdsOnlyItems = type.IsArray || IsOfFramework(type) || JsonFormat.IsOfLibrary(type) || IsGenerated(type);
        var members = holdsOnlyItems ? [] : Members(whole.Name, value, withPrivate: false);
        return Items(whole.Name, items).Concat(members);
    }

    private static IEnumerable<Part> Items(string name, IEnumerable items)
    {
        Part Item(object key, object? item) =>
            new(Invariant($"{name}[{key}]"), item?.GetType() ?? typeof(object), item);

        if (items is not IDictionary dictionary)
            return items.Cast<object?>().Select((item, index) => Item(index, item));

        var entries = dictionary.Keys.Cast<object>().Select(key => Item(key, dictionary[key]));
        return entries.OrderBy(entry => entry.Name, StringComparer.Ordinal);
    }

    /// <summary>
    /// The properties come first, so that any cache that they fill is there when the fields are read.
    /// </summary>
    private static IEnumerable<Part> Members(string name, object owner, bool withPrivate)
    {
        var type = owner.GetType();
        foreach (var property in type.GetProperties(Public))
        {
            var isReadable = property.GetMethod is { IsPublic: true } && !property.PropertyType.IsByRefLike;
            if (isReadable && property.GetIndexParameters().Length == 0 && !IsIgnored(property))
                yield return new($"{name}.{property.Name}", property.PropertyType, property.GetValue(owner));
        }

        var fields = type.GetFields(Public).Concat(withPrivate ? HiddenFields(type) : []);
        foreach (var field in fields.Where(field => !IsIgnored(field)))
            yield return new($"{name}.{SourceName(field)}", field.FieldType, field.GetValue(owner));
    }

    /// <summary>What a user's type and its bases store out of sight of their public properties.</summary>
    private static IEnumerable<FieldInfo> HiddenFields(Type? type)
    {
        for (; type is not null && !IsOfFramework(type) && !JsonFormat.IsOfLibrary(type); type = type.BaseType)
        {
            const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
            var properties = type.GetProperties(Hidden | BindingFlags.Public);
            var covered = properties.Where(property => property.GetMethod is { IsPublic: true } || IsIgnored(property));
            var coveredNames = covered.Select(property => property.Name).ToHashSet();

            foreach (var field in type.GetFields(Hidden))
            {
                if (!coveredNames.Contains(SourceName(field)) && !IsCode(field.FieldType))
                    yield return field;
            }
        }
    }

    /// <summary>A function or a lazy value is made anew by the constructor, and holds no estimate of its own.</summary>
    private static bool IsCode(Type type) => type.IsAssignableTo(typeof(Delegate)) || type.Name == typeof(Lazy<>).Name;

    /// <summary>The compiler calls the field behind a property X "&lt;X&gt;k__BackingField".</summary>
    private static string SourceName(FieldInfo field) => field.Name.TrimStart('<').Split('>')[0];

    private static bool IsIgnored(MemberInfo member) =>
        member.GetCustomAttribute<JsonIgnoreAttribute>() is { Condition: JsonIgnoreCondition.Always };

    private static string? FirstOf(IEnumerable<string?> faults) => faults.FirstOrDefault(fault => fault is not null);

    /// <summary>A value, with its path from the parameters and the type that it is declared with.</summary>
    private sealed record Part(string Name, Type Type, object? Value);
}
