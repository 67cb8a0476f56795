namespace EmFunctional.Files;

/// <summary>The table of one file, or of several that were joined.</summary>
/// <param name="Columns">Its columns.</param>
/// <param name="Count">The number of its rows.</param>
/// <param name="Place">A row, from 0 → where a reader of the file finds it: "line 7".</param>
/// <param name="Rows">The rows as they are written, with a cell for each column.</param>
internal sealed record Part(Column[] Columns, int Count, Func<int, string> Place, IEnumerable<string[]> Rows)
{
    /// <summary>Where the table lies, in one file of text or on one sheet.</summary>
    public Layout? Layout { get; init; }

    /// <summary>The table with only some of its rows, which are in rising order.</summary>
    public Part Take(int[] rows) =>
        this with
        {
            Columns = Array.ConvertAll(Columns, column => new Column(
                column.Heading,
                column.Stated,
                () => column.Contents.Take(rows),
                column.UnreadBytes
            )),
            Count = rows.Length,
            Place = row => Place(rows[row]),
            Rows = Rows.Where((_, row) => Array.BinarySearch(rows, row) >= 0),
        };
}
