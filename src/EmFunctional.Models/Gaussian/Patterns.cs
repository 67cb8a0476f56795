using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>The rows of a table, grouped by which columns are missing, in order of first appearance.</summary>
internal sealed class Patterns
{
    private const char MissingMark = '1';
    private const char ObservedMark = '0';

    /// <summary>The patterns of each table, kept for as long as the table is.</summary>
    private static readonly ConditionalWeakTable<Dataset, Patterns> Cache = [];

    private Patterns(int[][] missing, int[][] rows, int[] ofRow)
    {
        Missing = missing;
        Rows = rows;
        OfRow = ofRow;
    }

    /// <summary>For each pattern, its missing columns.</summary>
    public int[][] Missing { get; }

    /// <summary>For each pattern, its rows.</summary>
    public int[][] Rows { get; }

    /// <summary>For each row, its pattern.</summary>
    public int[] OfRow { get; }

    /// <summary>The patterns of a table. They are found once for each.</summary>
    public static Patterns Of(Dataset data) =>
        Cache.GetValue(data, table => table.HasMissing || table.RowCount == 0 ? Find(table) : AllComplete(table));

    /// <summary>The pairs of columns that no row has both of.</summary>
    public IEnumerable<(int Later, int Earlier)> NeverTogether(int width) =>
        from later in Enumerable.Range(0, width)
        from earlier in Enumerable.Range(0, later)
        where Missing.All(missing => missing.Contains(later) || missing.Contains(earlier))
        select (later, earlier);

    private static Patterns AllComplete(Dataset data)
    {
        int[] noColumns = [];
        int[] allRows = [.. Enumerable.Range(0, data.RowCount)];
        return new([noColumns], [allRows], new int[data.RowCount]);
    }

    private static Patterns Find(Dataset data)
    {
        // A pattern's key has a mark for each column. Looking it up as a span makes no string for a known pattern.
        var patternOfKey = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        var key = new char[data.ColumnCount];
        var missing = new List<int[]>();
        var ofRow = new int[data.RowCount];

        for (var i = 0; i < data.RowCount; i++)
        {
            for (var j = 0; j < key.Length; j++)
                key[j] = double.IsNaN(data[i, j]) ? MissingMark : ObservedMark;

            if (!patternOfKey.TryGetValue(key, out var pattern))
            {
                pattern = missing.Count;
                patternOfKey[key] = pattern;
                missing.Add([.. Enumerable.Range(0, key.Length).Where(j => key[j] == MissingMark)]);
            }
            ofRow[i] = pattern;
        }

        var members = Enumerable.Range(0, data.RowCount).ToLookup(i => ofRow[i]);
        var rows = missing.Select((_, pattern) => members[pattern].ToArray());
        return new([.. missing], [.. rows], ofRow);
    }
}
