namespace EmFunctional.Files;

/// <summary>What a file says of a column apart from its cells.</summary>
internal sealed record Heading(string Name)
{
    /// <summary>The cells above it in a header of several rows, to each of which it also answers.</summary>
    public string[] Aliases { get; init; } = [];

    /// <summary>Whether it is R's row names, pandas' index, or the key of a folder's partitions.</summary>
    public bool IsRowLabel { get; init; }

    /// <summary>Whether the header has no name for it, nor for any column to its right.</summary>
    public bool IsPastNames { get; init; }

    /// <summary>Whether its name was made up.</summary>
    public bool IsUnnamed { get; init; }
}

/// <summary>Names a file's columns from its header.</summary>
internal static class ColumnNames
{
    /// <summary>What pandas calls an index that it has read back as a column.</summary>
    private const string PandasIndex = "Unnamed: 0";

    /// <summary>
    /// The top row names the columns if it gives each a name of its own. Otherwise the rows are joined.
    /// </summary>
    public static Heading[] Of(string[][] header, int width, int margin)
    {
        var rows = Array.ConvertAll(header, row => NamesIn(row, width));
        string[] names = rows switch
        {
            [] => [.. Enumerable.Repeat("", width)],
            [var top, ..] when !Repeat(top) && !top.Take(width).Skip(margin + 1).Contains("") => top,
            _ => Joined(rows),
        };
        var taken = names.Select(Loose).ToHashSet();
        var lastNamed = Array.FindLastIndex(names, name => name != "");

        Heading Create(string name, int index)
        {
            var madeUp = $"V{index + 1}";
            while (taken.Contains(madeUp))
                madeUp += "_";

            var comesFirst = index <= margin && names.Take(index + 1).All(other => other == "");
            return new(name == "" ? madeUp : name)
            {
                Aliases = [.. rows.Select(row => row.ElementAtOrDefault(index) ?? "")],
                IsRowLabel = (rows.Length > 0 && comesFirst) || name == PandasIndex,
                IsPastNames = rows.Length > 0 && index > lastNamed,
                IsUnnamed = name == "",
            };
        }

        return [.. names.Select(Create)];
    }

    public static bool Repeat(string[] names) =>
        names.Where(name => name != "").CountBy(name => name).Any(same => same.Value > 1);

    /// <summary>
    /// Each column's cells from the top down. An upper one holds until the next, as a merged cell does.
    /// </summary>
    public static string[] Joined(string[][] rows)
    {
        string Name(int column)
        {
            var lowest = rows[^1].ElementAtOrDefault(column) ?? "";
            string? Upper(string[] row) =>
                lowest == "" ? row.ElementAtOrDefault(column) : row.Take(column + 1).LastOrDefault(cell => cell != "");
            return string.Join(
                ' ',
                rows[..^1].Select(Upper).Append(lowest).Where(cell => cell is not (null or "")).Distinct()
            );
        }

        return [.. Enumerable.Range(0, rows.Max(row => row.Length)).Select(Name)];
    }

    /// <summary>The name in capitals, without spaces or the # of a comment.</summary>
    public static string Loose(string name)
    {
        var withoutHash = name is ['#', _, ..] ? name[1..] : name;
        return string.Concat(Spelling.Composed(withoutHash).Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();
    }

    /// <summary>A name for each column, which is empty where the row has none.</summary>
    private static string[] NamesIn(string[] row, int width)
    {
        const StringSplitOptions Tidily = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        var names = Array.ConvertAll(row, name =>
            string.Join(' ', Spelling.Composed(name).Split(['\r', '\n'], Tidily))
        );

        // R names every column but that of its row names.
        if (names.Length == width - 1)
            return ["", .. names];

        // Cells at the end that have neither a name nor data are no columns.
        var named = Array.FindLastIndex(names, name => name != "") + 1;
        return names[..Math.Max(named, Math.Min(width, names.Length))];
    }
}
