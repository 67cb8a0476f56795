namespace EmFunctional;

/// <summary>Formatting that is the same in every locale.</summary>
internal static class Text
{
    /// <summary>A longer vector or list prints only this many items.</summary>
    private const int LongestList = 64;

    /// <summary>A sentence names up to this many things in full.</summary>
    private const int MostWords = 12;

    /// <summary>Of more than that, it names this many and counts the rest.</summary>
    private const int WordsBeforeCount = 10;

    public static string Number(double value) => Invariant($"{value:G9}");

    public static string List(IEnumerable<string> items, int count)
    {
        var rest = count > LongestList ? $", … {count - LongestList} more" : "";
        return $"[{string.Join(", ", items.Take(LongestList))}{rest}]";
    }

    /// <summary>"a", "a and b", "a, b and c"; a long list is cut short.</summary>
    public static string Words(IEnumerable<string> words) =>
        words.ToArray() switch
        {
            [] => "nothing",
            [var only] => only,
            { Length: > MostWords } many => Words([
                .. many[..WordsBeforeCount],
                $"{many.Length - WordsBeforeCount} more",
            ]),
            [.. var first, var last] => $"{string.Join(", ", first)} and {last}",
        };

    /// <summary>Aligned columns: the first to the left, the others to the right.</summary>
    public static string Table(IReadOnlyList<string[]> rows)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        string Pad(string cell, int column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]);
        string Line(string[] row) => string.Join("  ", row.Select(Pad)).TrimEnd();
        return string.Join('\n', rows.Select(Line));
    }

    /// <summary>A table, with a line below it for each warning.</summary>
    public static string Table(IReadOnlyList<string[]> rows, IEnumerable<object> warnings) =>
        string.Join('\n', [Table(rows), .. warnings.Select(warning => $"warning: {warning}")]);
}
