using System.Runtime.CompilerServices;

namespace EmFunctional.Files;

/// <summary>One pass over the rows, which fills some of the columns and finds where the data ends.</summary>
/// <param name="layout">Where the table lies.</param>
/// <param name="reading">The file's name and options.</param>
/// <param name="columns">All the columns.</param>
/// <param name="own">Those that this pass fills.</param>
internal sealed class RowPass(Layout layout, Reading reading, ContentsBuilder[] columns, Range own)
{
    /// <summary>More rows of bare text than this are part of the table.</summary>
    private const int MostFootnotes = 100;

    /// <summary>So many rows take a few milliseconds, beside which a report of progress costs nothing.</summary>
    private const int RowsBetweenReports = 4096;

    private readonly double[] values = new double[columns[own].Length];

    /// <summary>The rows whose line does not follow that of the row before, each with its line.</summary>
    private readonly List<(int Row, int Line)> lineJumps = [];

    /// <summary>Rows that are footnotes if no data comes after them. They are not in the columns yet.</summary>
    private readonly List<(int Line, string[] Cells)> footnotes = [];

    private int rowsRead;
    private int lastLine;

    /// <summary>The rows, up to the last that has anything in it.</summary>
    public int Count { get; private set; }

    public int? LineOfFootnotes => footnotes is [var (line, _), ..] ? line : null;

    public int? LineOfSideNotes { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(IEnumerable<Rows> rows, int expectedRows)
    {
        foreach (var row in rows)
        {
            AddUnlessFootnote(row);
            if (rowsRead % RowsBetweenReports == 0 && rowsRead < expectedRows)
                reading.Progress?.Invoke((double)rowsRead / expectedRows);
        }
    }

    public string Place(int row)
    {
        var jump = lineJumps.FindLast(jump => jump.Row <= row);
        return $"line {jump.Line + row - jump.Row}";
    }

    private static int FilledLength(Rows row)
    {
        var length = row.Count;
        while (length > 0 && row[length - 1].IsWhiteSpace())
            length--;
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddUnlessFootnote(Rows row)
    {
        // Nearly every row has the table's width and comes right after a row of data.
        var followsData = row.Line == lastLine + 1 && Count == rowsRead && footnotes.Count == 0;
        lastLine = row.LastLine;
        if (!followsData || row.Count != columns.Length)
        {
            if (TryHoldAsFootnote(row, followsData))
                return;

            // Data has come after them, so the rows that were held are data too.
            foreach (var (line, cells) in footnotes)
            {
                using var held = new TypedRows([cells], cells.Length, line - 1);
                held.MoveNext();
                Add(held);
            }
            footnotes.Clear();
        }
        Add(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Rows row)
    {
        if (lineJumps.Count == 0 || row.Line - lineJumps[^1].Line != rowsRead - lineJumps[^1].Row)
            lineJumps.Add((rowsRead, row.Line));
        if ((long)++rowsRead * columns.Length > Fault.MostCells)
            Fault.IfAbove((double)rowsRead * columns.Length, Fault.MostCells, $"cells or more in {reading.Name}");
        if (row.Count != columns.Length)
            CheckWidth(row);

        var first = own.Start.Value;
        row.ReadValues(first, values, layout.Cells);
        for (var j = 0; j < values.Length; j++)
        {
            if (double.IsNaN(values[j]) && first + j < row.Count)
                columns[first + j].NoteText(row[first + j].Trim(), values[j]);
            columns[first + j].Add(values[j]);
        }

        // In a lone column, pandas writes an empty cell as two quotes.
        if (values is [not double.NaN, ..] || FilledLength(row) > 0 || (row.Count == 1 && row.IsQuoted(0)))
            Count = rowsRead;
    }

    /// <summary>
    /// A row may differ from the table's width only by empty cells at its end, or by notes beside the table. For those
    /// a spreadsheet gives the header empty cells too.
    /// </summary>
    private void CheckWidth(Rows row)
    {
        if (FilledLength(row) <= (row.Count > columns.Length ? columns.Length : 0))
            return;

        var place = $"on line {row.Line} of {reading.Name}";
        if (row.Count < columns.Length || row.Count != layout.Header.FirstOrDefault()?.Length)
            throw Fault.Of($"There are {row.Count} cells {place}, but the table has {columns.Length} columns.");
        LineOfSideNotes ??= row.Line;
    }

    /// <summary>
    /// Footnotes begin with a comment, or after a gap. Each has no number, and has text in its first cell alone or is
    /// not as wide as the table.
    /// </summary>
    private bool TryHoldAsFootnote(Rows row, bool followsData)
    {
        var isComment = row[0].TrimStart() is ['#', ' ', ..] or "#";
        if (!reading.MayHaveFooter || Count == 0 || columns.Length == 1 || (followsData && !isComment))
            return false;

        // Blank rows among footnotes are held too, so that the rows keep their order.
        var cells = row.Texts();
        var filled = Array.FindAll(cells, cell => cell != "");
        var hasOnlyFirstCell = filled.Length == 1 && cells.Skip(layout.Margin + 1).All(cell => cell == "");
        var isRemark = filled.All(layout.Cells.IsText) && (hasOnlyFirstCell || cells.Length < columns.Length);
        var isFootnote = filled.Length == 0 ? footnotes.Count > 0 : isComment || isRemark;
        if (!isFootnote || (footnotes.Count >= MostFootnotes && filled.Length > 0))
            return false;

        footnotes.Add((row.Line, cells));
        return true;
    }
}
