using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>Looks inside a user's values, which may be arrays or mutable classes with no equality of their own.</summary>
internal static class Snapshot
{
    /// <summary>Every number in the value, as it is now.</summary>
    public static RealVector Numbers(object? value) => [.. Walk(value, 0)];

    public static string Show(object? value) =>
        value switch
        {
            double number => Text.Number(number),
            string or null => $"{value}",
            ITuple tuple => $"({string.Join(", ", Enumerable.Range(0, tuple.Length).Select(i => Show(tuple[i])))})",
            IEnumerable items => Text.List(items.Cast<object?>().Select(Show), items.Cast<object?>().Count()),
            _ => Invariant($"{value}"),
        };

    private static IEnumerable<double> Walk(object? value, int depth) =>
        value switch
        {
            null or string or Delegate => [],
            double number => [number],
            RealMatrix matrix => matrix.AsSpan().ToArray(),
            Covariance covariance => covariance.Matrix.AsSpan().ToArray(),
            _ when value.GetType().IsPrimitive =>
            [
                Convert.ToDouble(
                    value is char letter ? (int)letter : value,
                    System.Globalization.CultureInfo.InvariantCulture
                ),
            ],
            _ when depth > 8 => [],
            IEnumerable items => items.Cast<object?>().SelectMany(item => Walk(item, depth + 1)),
            _ => Fields(value.GetType()).SelectMany(field => Walk(field.GetValue(value), depth + 1)),
        };

    private static IEnumerable<FieldInfo> Fields(Type? type) =>
        type is null
            ? []
            :
            [
                .. type.GetFields(
                    BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly
                ),
                .. Fields(type.BaseType),
            ];
}
