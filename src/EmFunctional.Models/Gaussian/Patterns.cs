namespace EmFunctional.Models;

/// <summary>The rows of a table, grouped by which columns are missing, in order of first appearance.</summary>
internal sealed class Patterns
{
    private static readonly System.Runtime.CompilerServices.ConditionalWeakTable<Dataset, Patterns> Known = [];

    private Patterns(Dataset data)
    {
        var ids = new Dictionary<string, int>();
        var lookup = ids.GetAlternateLookup<ReadOnlySpan<char>>();
        var (key, missing) = (new char[data.ColumnCount], new List<int[]>());
        OfRow = new int[data.RowCount];
        if (!data.HasMissing && data.RowCount > 0)
        {
            (Missing, Rows) = (
                [
                    [],
                ],
                [
                    [.. Enumerable.Range(0, data.RowCount)],
                ]
            );
            return;
        }
        for (var i = 0; i < data.RowCount; i++)
        {
            for (var j = 0; j < key.Length; j++)
                key[j] = double.IsNaN(data[i, j]) ? '1' : '0';
            if (lookup.TryGetValue(key, out OfRow[i]))
                continue;
            lookup[key] = OfRow[i] = missing.Count;
            missing.Add([.. Enumerable.Range(0, key.Length).Where(j => key[j] == '1')]);
        }
        Missing = [.. missing];
        var members = Enumerable.Range(0, data.RowCount).ToLookup(i => OfRow[i]);
        Rows = [.. Missing.Select((_, pattern) => members[pattern].ToArray())];
    }

    /// <summary>For each pattern, its missing columns.</summary>
    public int[][] Missing { get; }

    /// <summary>For each pattern, its rows.</summary>
    public int[][] Rows { get; }

    /// <summary>For each row, its pattern.</summary>
    public int[] OfRow { get; }

    /// <summary>Found once for each table.</summary>
    public static Patterns Of(Dataset data) => Known.GetValue(data, table => new(table));

    /// <summary>The pairs of columns, the later first, that no row has both of.</summary>
    public IEnumerable<(int I, int J)> NeverTogether(int width) =>
        from i in Enumerable.Range(0, width)
        from j in Enumerable.Range(0, i)
        where Missing.All(missing => missing.Contains(i) || missing.Contains(j))
        select (i, j);
}
