using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>Makes one table of the files in a folder.</summary>
internal static partial class Parts
{
    /// <summary>What Hive and Spark write for a partition whose key is missing.</summary>
    private const string MissingKey = "__HIVE_DEFAULT_PARTITION__";

    /// <summary>The paths of the tables in a folder and those under it. Any other file is noted.</summary>
    public static string[] In(string folder, Action<string> note)
    {
        var paths = InOrder(Under(new(folder), prefix: ""));
        var isTable = paths.ToLookup(path => TableName().IsMatch(Path.GetFileName(path)));
        if (isTable[false].Any())
            note($"Passed over, since tables have other endings: {Column.ListNames(isTable[false])}.");
        return [.. isTable[true]];
    }

    /// <summary>The paths with part-2 before part-10.</summary>
    public static IEnumerable<string> InOrder(IEnumerable<string> paths) =>
        paths.OrderBy(path => Digits().Replace(path, digits => digits.Value.PadLeft(20, '0')), StringComparer.Ordinal);

    /// <summary>The part with a column for each folder in its path that is called key=value.</summary>
    public static Part WithKeys(Part part, string path, ReadOptions options)
    {
        foreach (var pair in path.Split('/')[..^1].Select(folder => folder.Split('=', 2)))
        {
            if (pair is not [not "" and var key, var written] || part.Columns.Any(column => column.Name == key))
                continue;

            var value = written is MissingKey or "" ? null : Uri.UnescapeDataString(written);
            var cells = Enumerable.Repeat(value, part.Count);
            var added = new Column(new(key) { IsRowLabel = true }, null, () =>
                Contents.Of([.. cells], new('.', options))
            );
            part = part with
            {
                Columns = [.. part.Columns, added],
                Rows = part.Rows.Select(string[] (row) => [.. row, value ?? ""]),
            };
        }
        return part;
    }

    /// <summary>Parts one after another. They must have the same columns, in any order.</summary>
    public static Part Joined(string[] paths, Part[] parts)
    {
        var names = Array.ConvertAll(parts, part => Array.ConvertAll(part.Columns, column => column.Name));
        RequireSameColumns(paths, names);
        Fault.IfAbove(parts.Sum(part => (double)part.Count), Fault.MostCells, "rows in the folder");

        int IndexIn(int p, int j) => names[p].ElementAtOrDefault(j) == names[0][j] ? j : names[p].IndexOf(names[0][j]);
        Column Join(Column first, int j)
        {
            Column[] pieces = [.. parts.Select((part, p) => part.Columns[IndexIn(p, j)])];
            var stated = pieces.All(piece => piece.Stated == first.Stated) ? first.Stated : null;
            Contents Read() => Contents.Joined(Array.ConvertAll(pieces, piece => piece.Contents));
            return new(first.Heading, stated, Read, pieces.Sum(piece => piece.UnreadBytes));
        }

        string Place(int row, int p) =>
            row < parts[p].Count ? $"{parts[p].Place(row)} of {paths[p]}" : Place(row - parts[p].Count, p + 1);
        IEnumerable<string[]> RowsOf(Part part, int p) =>
            part.Rows.Select(row => names[0].Select((_, j) => row[IndexIn(p, j)]).ToArray());

        return parts[0] with
        {
            Columns = [.. parts[0].Columns.Select(Join)],
            Count = parts.Sum(part => part.Count),
            Place = row => Place(row, 0),
            Rows = parts.SelectMany(RowsOf),
        };
    }

    /// <summary>Refuses the first part whose columns are not those of the first, other than in their order.</summary>
    public static void RequireSameColumns(IReadOnlyList<string> paths, IReadOnlyList<IReadOnlyList<string>> names)
    {
        var first = $"The parts differ in their columns: {paths[0]} has {Column.ListNames(names[0])}";
        foreach (var (path, own) in paths.Zip(names))
        {
            if (names[0].Except(own).ToArray() is [_, ..] lacking)
                throw Fault.Of($"{first}, and {path} lacks {Column.ListNames(lacking)}.");
            if (own.Except(names[0]).ToArray() is [_, ..] extra)
                throw Fault.Of($"{first}, and {path} also has {Column.ListNames(extra)}.");
        }
    }

    /// <summary>
    /// Programs leave their own files beside the parts, under names such as _SUCCESS and .part.crc. A link to a folder
    /// is listed, and not followed.
    /// </summary>
    private static IEnumerable<string> Under(DirectoryInfo folder, string prefix) =>
        from entry in folder.EnumerateFileSystemInfos()
        where entry.Name is not (['.' or '_', ..] or ['~', '$', ..])
        let name = prefix + entry.Name
        from path in entry is DirectoryInfo { LinkTarget: null } inner ? Under(inner, $"{name}/") : [name]
        select path;

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    /// <summary>A table's ending, or Hadoop's part-00000 and 000000_0, which have none.</summary>
    [GeneratedRegex(
        @"(?i)^(?!readme|licen[cs]e)(.*\.(csv|tsv|tab|txt|dat|parquet|pq|xlsx)|part-[^.]*|[0-9_]+)(\.gz)?$"
    )]
    private static partial Regex TableName();
}
