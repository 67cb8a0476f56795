namespace EmFunctional.Cli;

/// <summary>Names a file's columns from its header.</summary>
internal static class ColumnNames
{
    /// <summary>What pandas calls an index that it has read back as a column.</summary>
    private const string PandasIndex = "Unnamed: 0";

    /// <summary>How pandas begins the name of an index in a Parquet file.</summary>
    private const string ParquetIndex = "__index_level_";

    /// <summary>The empty columns of a table that has this header, or none.</summary>
    public static Column[] CreateColumns(string[]? header, Dialect dialect)
    {
        var names = header is null ? [.. Enumerable.Repeat("", dialect.Width)] : NamesIn(header, dialect.Width);
        var taken = names.Select(Loose).ToHashSet();
        var lastNamed = Array.FindLastIndex(names, name => name != "");

        bool IsRowLabel(string name, int index)
        {
            var comesFirst = index == 0 || (index == dialect.Margin && names.Take(index).All(other => other == ""));
            return (header is not null && comesFirst && name == "")
                || name == PandasIndex
                || name.StartsWith(ParquetIndex, StringComparison.Ordinal);
        }

        string MadeUpName(int index)
        {
            var name = $"V{index + 1}";
            while (taken.Contains(name))
                name += "_";
            return name;
        }

        Column Create(string name, int index) =>
            new(name == "" ? MadeUpName(index) : name, index)
            {
                IsRowLabel = IsRowLabel(name, index),
                IsPastNames = header is not null && index > lastNamed,
            };

        return [.. names.Select(Create)];
    }

    /// <summary>The name in capitals, without spaces or the # of a comment.</summary>
    public static string Loose(string name)
    {
        var withoutHash = name is ['#', _, ..] ? name[1..] : name;
        var characters = Accents.Composed(withoutHash).Where(c => !char.IsWhiteSpace(c));
        return string.Concat(characters).ToUpperInvariant();
    }

    /// <summary>A name for each column, which is empty where the header has none.</summary>
    private static string[] NamesIn(string[] header, int width)
    {
        var names = Array.ConvertAll(header, OnOneLine);

        // R names every column but that of its row names.
        if (names.Length == width - 1)
            return ["", .. names];

        // Cells at the end that have neither a name nor data are no columns.
        var named = Array.FindLastIndex(names, name => name != "") + 1;
        var withData = Math.Min(width, names.Length);
        return names[..Math.Max(named, withData)];
    }

    private static string OnOneLine(string name)
    {
        const StringSplitOptions Tidily = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        var lines = Accents.Composed(name).ReplaceLineEndings("\n").Split('\n', Tidily);
        return string.Join(' ', lines);
    }
}
