using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>Fills a file's columns in one pass, and finds where its data ends.</summary>
/// <param name="source">The file.</param>
/// <param name="dialect">How it is written.</param>
/// <param name="allowsFooter">Whether the last rows may be totals or footnotes.</param>
internal sealed class ColumnReader(Source source, Dialect dialect, bool allowsFooter)
{
    /// <summary>Seldom enough to cost nothing. A power of two makes the test a mask.</summary>
    private const int RowsBetweenSizeChecks = 1 << 16;

    /// <summary>The memory of this many cells is worth the time of a collection.</summary>
    private const int CellsWorthCollecting = 1_000_000;

    /// <summary>More rows of bare text than this are part of the table.</summary>
    private const int MostFootnotes = 100;

    /// <summary>The rows whose line does not follow that of the row before, each with its line.</summary>
    private readonly List<(int Row, int Line)> lineJumps = [];

    /// <summary>Rows that are footnotes if no data comes after them. They are not in the columns yet.</summary>
    private readonly List<HeldRow> footnotes = [];
    private readonly List<string> notes = [];
    private int rowsRead;
    private int previousLine;
    private int errorCount;
    private string firstError = "";
    private int? lineOfFirstSideNote;

    public Dialect Dialect => dialect;

    /// <summary>The header as written, or null.</summary>
    public string[]? Header { get; private set; }

    public Column[] Columns { get; private set; } = [];

    /// <summary>The rows, up to the last that has data in it.</summary>
    public int Count { get; private set; }

    /// <summary>Empty lines between rows.</summary>
    public int BlankLines { get; private set; }

    /// <summary>What was left out, or taken as missing.</summary>
    public IEnumerable<string> Notes => notes;

    public ColumnReader Read(CancellationToken cancellation)
    {
        BlankLines = new RowScanner(source, dialect, cancellation).Scan(AddRow, CreateColumns);
        if (Count == 0)
            throw new UsageException($"{source.Name} has no rows of data.");

        if (errorCount > 0)
            notes.Add($"Spreadsheet errors in {source.Name} were taken as missing: {errorCount}, from {firstError}.");

        if (footnotes is [var (line, _), ..])
        {
            notes.Add(
                $"The text below the table in {source.Name}, from line {line} on, was passed over. "
                    + $"If it is data, pass {Options.KeepLastRows.Name}."
            );
        }

        if (lineOfFirstSideNote is { } beside)
            notes.Add($"Cells to the right of the table in {source.Name}, as on line {beside}, were passed over.");

        if (allowsFooter && TotalsRow.IsTotals(Columns, Count - 1))
            LeaveOutTotals();

        FinishColumns();
        return this;
    }

    /// <summary>The line, from 1, on which a row begins. Rows count from 0.</summary>
    public int LineOf(int row)
    {
        var jump = lineJumps.FindLast(jump => jump.Row <= row);
        return jump.Line + row - jump.Row;
    }

    private void CreateColumns(string[]? header)
    {
        Header =
            header is not null && dialect.HeaderIsComment
                ? HeaderSearch.WithoutCommentMark(header, dialect.Width)
                : header;
        Columns = ColumnNames.CreateColumns(Header, dialect);
    }

    private void AddRow(SepReader.Row row, int line)
    {
        // Nearly every row has the table's width and comes right after a row of data.
        var followsData = line == previousLine + 1 && Count == rowsRead && footnotes.Count == 0;
        previousLine = line;
        if (!followsData || row.ColCount != Columns.Length)
        {
            if (TryHoldAsFootnote(row, line, followsData))
                return;

            AddHeldRows();
        }

        BeginRow(line);
        var hasContent = AddCells(row, line);
        if (hasContent)
            Count = rowsRead;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginRow(int line)
    {
        if (lineJumps.Count == 0 || line - lineJumps[^1].Line != rowsRead - lineJumps[^1].Row)
            lineJumps.Add((rowsRead, line));

        rowsRead++;
        if (rowsRead % RowsBetweenSizeChecks == 0)
            Limits.Require((double)rowsRead * Columns.Length, Limits.Cells, $"cells or more in {source.Name}");
    }

    /// <summary>Adds a cell to each column, and says whether the row had anything in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AddCells(SepReader.Row row, int line)
    {
        var columns = Columns;
        var cells = dialect.Cells;
        var count = row.ColCount;
        var isBlank = count > 1 && row.Span.IndexOfAnyExcept(dialect.Separator, ' ', '"') < 0;
        if (count != columns.Length && !isBlank && !EndsInEmptyCells(row))
            CheckExtraCells(Records.Texts(row), line);

        for (var j = 0; j < columns.Length; j++)
        {
            var cell = isBlank ? "" : row[j].Span;
            if (cells.TryNumber(cell, out var value))
                columns[j].Add(value);
            else if (Cells.IsError(cell))
                AddError(columns[j], cell, line);
            else
                columns[j].AddText(cell, line);
        }
        return !isBlank;
    }

    private void AddError(Column column, ReadOnlySpan<char> cell, int line)
    {
        if (errorCount == 0)
            firstError = $"{Cells.Text(cell)} on line {line}, column {column.Name}";

        errorCount++;
        column.Add(double.NaN);
    }

    /// <summary>Whether the row is too long only by a run of separators, which is quick to see.</summary>
    private bool EndsInEmptyCells(SepReader.Row row)
    {
        var extra = row.ColCount - Columns.Length;
        return extra > 0 && !row.Span[^extra..].ContainsAnyExcept(dialect.Separator);
    }

    /// <summary>
    /// A row may differ from the table's width only by empty cells at its end, or by notes beside the table. For those
    /// a spreadsheet gives the header empty cells too.
    /// </summary>
    private void CheckExtraCells(string[] cells, int line)
    {
        if (cells.Length >= Columns.Length && cells.Skip(Columns.Length).All(cell => cell == ""))
            return;

        if (cells.Length > Columns.Length && cells.Length == Header?.Length)
        {
            lineOfFirstSideNote ??= line;
            return;
        }

        throw new UsageException(
            $"There are {cells.Length} cells on line {line} of {source.Name}, "
                + $"but the table has {Columns.Length} columns."
        );
    }

    /// <summary>
    /// Footnotes begin with a comment, or after a gap. Each has no number, and has text in its first cell alone or is
    /// not as wide as the table.
    /// </summary>
    private bool TryHoldAsFootnote(SepReader.Row row, int line, bool followsData)
    {
        var isComment = row.Span.TrimStart() is ['#', ' ', ..];
        if (!allowsFooter || Count == 0 || Columns.Length == 1 || (followsData && !isComment))
            return false;

        // Blank rows among footnotes are held too, so that the rows keep their order.
        var cells = Records.Texts(row);
        var filled = Array.FindAll(cells, cell => cell != "");
        var hasOnlyFirstCell = filled.Length == 1 && cells.Skip(dialect.Margin + 1).All(cell => cell == "");
        var isRemark = filled.All(dialect.Cells.IsText) && (hasOnlyFirstCell || cells.Length < Columns.Length);
        var isFootnote = filled.Length == 0 ? footnotes.Count > 0 : isComment || isRemark;
        if (!isFootnote || (footnotes.Count >= MostFootnotes && filled.Length > 0))
            return false;

        footnotes.Add(new(line, cells));
        return true;
    }

    /// <summary>Data has come after them, so the rows that were held as footnotes are data too.</summary>
    private void AddHeldRows()
    {
        foreach (var (line, cells) in footnotes)
        {
            if (cells.Any(cell => cell != ""))
                CheckExtraCells(cells, line);

            BeginRow(line);
            foreach (var column in Columns)
            {
                var cell = cells.ElementAtOrDefault(column.Index) ?? "";
                if (dialect.Cells.TryNumber(cell, out var value))
                    column.Add(value);
                else
                    column.AddText(cell, line);
            }
            Count = rowsRead;
        }
        footnotes.Clear();
    }

    private void LeaveOutTotals()
    {
        Count--;
        foreach (var column in Columns)
            column.DiscountLastRow(Count);

        notes.Add(
            $"Line {LineOf(Count)} of {source.Name} holds totals, and was left out. "
                + $"If it is data, pass {Options.KeepLastRows.Name}."
        );
    }

    private void FinishColumns()
    {
        var uncollected = 0L;
        foreach (var column in Columns)
        {
            column.Finish(Count);

            // Frees the segments of the columns so far, so that the next can be copied into their place.
            uncollected += Count;
            if (uncollected >= CellsWorthCollecting)
            {
                GC.Collect();
                uncollected = 0;
            }
        }
    }

    private sealed record HeldRow(int Line, string[] Cells);
}
