namespace EmFunctional;

/// <summary>Formatting that is the same in every locale.</summary>
internal static class Text
{
    private const int LongestList = 64;

    public static string Number(double value) => Invariant($"{value:G9}");

    public static string List(IEnumerable<string> items, int count) =>
        $"[{string.Join(", ", items.Take(LongestList))}{(count > LongestList ? $", … {count - LongestList} more" : "")}]";

    /// <summary>"a", "a and b", "a, b and c"; a long list is cut short.</summary>
    public static string Words(IEnumerable<string> words) =>
        words.ToArray() switch
        {
            [] => "nothing",
            [var only] => only,
            { Length: > 12 } many => $"{string.Join(", ", many[..10])} and {many.Length - 10} more",
            [.. var first, var last] => $"{string.Join(", ", first)} and {last}",
        };

    /// <summary>Aligned columns: the first to the left, the others to the right.</summary>
    public static string Table(IReadOnlyList<string[]> rows)
    {
        var widths = rows[0].Select((_, j) => rows.Max(row => row[j].Length)).ToArray();
        return string.Join(
            '\n',
            rows.Select(row =>
                string.Join("  ", row.Select((cell, j) => j == 0 ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j])))
                    .TrimEnd()
            )
        );
    }
}
