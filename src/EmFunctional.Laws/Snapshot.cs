using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>
/// Looks inside a user's values, which may be arrays or mutable classes with no equality of their own.
/// </summary>
internal static class Snapshot
{
    /// <summary>
    /// Objects nested more deeply are not opened, so that the walk ends even if references form a cycle.
    /// </summary>
    private const int DeepestNesting = 8;

    /// <summary>A longer list is cut short, so that a report stays readable.</summary>
    private const int LongestList = 64;

    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>A copy of every number in the value, but for those that it computes lazily from the others.</summary>
    public static RealVector Numbers(object? value) => [.. Walk(value, depth: 0)];

    /// <summary>The value as text, with the entries of its tuples and collections written out.</summary>
    public static string Show(object? value) =>
        value switch
        {
            double number => Invariant($"{number:G9}"),
            string or null => $"{value}",
            ITuple tuple => ShowTuple(tuple),
            IEnumerable items => ShowList(items.Cast<object?>()),
            _ => Invariant($"{value}"),
        };

    private static string ShowTuple(ITuple tuple)
    {
        var entries = Enumerable.Range(0, tuple.Length).Select(i => Show(tuple[i]));
        return $"({string.Join(", ", entries)})";
    }

    private static string ShowList(IEnumerable<object?> items)
    {
        var more = items.Count() - LongestList;
        return $"[{string.Join(", ", items.Take(LongestList).Select(Show))}{(more > 0 ? $", … {more} more" : "")}]";
    }

    private static IEnumerable<FieldInfo> Fields(Type? type) =>
        type is null ? [] : [.. type.GetFields(OwnFields), .. Fields(type.BaseType)];

    private static IEnumerable<double> Walk(object? value, int depth) =>
        value switch
        {
            null or string or Delegate => [],
            _ when value.GetType().Name == typeof(Lazy<>).Name => [],
            double number => [number],
            char letter => [letter],
            RealMatrix matrix => matrix.AsSpan().ToArray(),
            Covariance covariance => covariance.Matrix.AsSpan().ToArray(),
            _ when value.GetType().IsPrimitive => [Convert.ToDouble(value, CultureInfo.InvariantCulture)],
            _ when depth > DeepestNesting => [],
            IEnumerable items => items.Cast<object?>().SelectMany(item => Walk(item, depth + 1)),
            _ => Fields(value.GetType())
                .Where(field => !field.IsDefined(typeof(AnnotationAttribute), inherit: false))
                .SelectMany(field => Walk(field.GetValue(value), depth + 1)),
        };
}
