using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>A file's columns, read once for their numbers and again for any text.</summary>
internal sealed class TableFile
{
    /// <summary>Seldom enough to cost nothing. A power of two makes the test a mask.</summary>
    private const int RowsBetweenSizeChecks = 1 << 16;

    /// <summary>The memory of this many cells is worth the time of a collection.</summary>
    private const int CellsWorthCollecting = 1_000_000;

    /// <summary>What pandas calls an index that it has read back as a column.</summary>
    private const string PandasIndexName = "Unnamed: 0";

    /// <summary>The rows whose line does not follow that of the row before, each with its line.</summary>
    private readonly List<(int Row, int Line)> lineJumps = [];
    private readonly RowScanner scanner;
    private int rowsRead;

    private TableFile(Source source, Arguments arguments, bool isMatrix)
    {
        Source = source;
        Dialect = Dialect.Of(source, arguments, isMatrix);
        scanner = new(source, Dialect, arguments.Terminal.Cancellation);

        BlankLines = scanner.Scan(AddRow, CreateColumns);
        if (Count == 0)
            throw new UsageException($"{source.Name} has no rows of data.");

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

    public Source Source { get; }

    public Dialect Dialect { get; }

    /// <summary>The header as written, or null.</summary>
    public string[]? Header { get; private set; }

    public Column[] Columns { get; private set; } = [];

    /// <summary>The rows, up to the last that has anything in it.</summary>
    public int Count { get; private set; }

    /// <summary>Empty lines between rows.</summary>
    public int BlankLines { get; }

    /// <summary>Reads the file, and notes what had to be assumed about it.</summary>
    public static TableFile Read(string path, Arguments arguments, bool isMatrix = false)
    {
        var table = Decode(Source.Of(path, arguments), arguments, isMatrix);

        var name = table.Source.Name;
        var firstLine = table.Dialect.Skipped + 1;
        var terminal = arguments.Terminal;
        if (firstLine > 1)
            terminal.Note($"The table in {name} starts on line {firstLine}; what is above it was passed over.");

        if (table.Header is null && !isMatrix)
        {
            terminal.Note(
                $"{name} has no header, so its columns are V1, V2 and so on. "
                    + $"If line {firstLine} holds names, pass --header yes."
            );
        }
        return table;
    }

    /// <summary>The line, from 1, on which a row begins. Rows count from 0.</summary>
    public int LineOf(int row)
    {
        var jump = lineJumps.FindLast(jump => jump.Row <= row);
        return jump.Line + row - jump.Row;
    }

    /// <summary>Visits each row with a cell for each column, as written but for its quotes.</summary>
    public void ForEachRow(Action<int, string[]> visit)
    {
        var row = 0;
        void VisitRow(SepReader.Row cells, int line)
        {
            if (row >= Count)
                return;

            var padded = Records.Texts(cells, trim: false).Concat(Enumerable.Repeat("", Columns.Length));
            visit(row, [.. padded.Take(Columns.Length)]);
            row++;
        }

        scanner.Scan(VisitRow);
    }

    /// <summary>A column's cells as text, null where they are missing.</summary>
    public string?[] Labels(Column column)
    {
        var labels = new string?[Count];
        var spellings = new Dictionary<string, string>();
        var row = 0;
        void AddLabel(SepReader.Row cells, int line)
        {
            if (row >= Count)
                return;

            var text = column.Index < cells.ColCount ? Cells.Text(cells[column.Index].Span) : "";
            labels[row] = Dialect.Cells.IsMissing(text) ? null : SharedSpelling(text, spellings);
            row++;
        }

        scanner.Scan(AddLabel);
        return labels;
    }

    /// <summary>Reads the file in its encoding, or again in the Windows code page if it is not UTF-8.</summary>
    private static TableFile Decode(Source source, Arguments arguments, bool isMatrix)
    {
        try
        {
            return new(source, arguments, isMatrix);
        }
        catch (DecoderFallbackException)
        {
            if (arguments.Text(Options.Encoding) is { } given)
                throw new UsageException($"{source.Name} is not in the encoding {given}.");

            arguments.Terminal.Note(
                $"{source.Name} is not UTF-8, and was read as windows-1252. If names look wrong, pass --encoding."
            );
            return new(source.InCodePage(), arguments, isMatrix);
        }
    }

    private static Column CreateColumn(string? name, int index)
    {
        var isRowLabel = (index == 0 && name == "") || name == PandasIndexName;
        return new(string.IsNullOrEmpty(name) ? $"V{index + 1}" : name, index) { IsRowLabel = isRowLabel };
    }

    /// <summary>Each label is spelt out once, and all its rows share that string.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string SharedSpelling(string text, Dictionary<string, string> spellings)
    {
        if (spellings.TryGetValue(text, out var known))
            return known;

        var spelling = Categories.Spelling(text, Dialect.Cells.Decimal);
        spellings[text] = spelling;
        return spelling;
    }

    private void CreateColumns(string[]? header)
    {
        Header = header;
        Columns = [.. ColumnNames(header).Select(CreateColumn)];
    }

    /// <summary>A name for each column: null without a header, and empty where the header has none.</summary>
    private string?[] ColumnNames(string[]? header)
    {
        if (header is null)
            return new string?[Dialect.Width];

        // R names every column but that of its row names.
        if (header.Length == Dialect.Width - 1)
            return ["", .. header];

        // Cells at the end that have neither a name nor data are no columns.
        var named = Array.FindLastIndex(header, name => name != "") + 1;
        var withData = Math.Min(Dialect.Width, header.Length);
        return header[..Math.Max(named, withData)];
    }

    private void AddRow(SepReader.Row row, int line)
    {
        if (lineJumps.Count == 0 || line - lineJumps[^1].Line != rowsRead - lineJumps[^1].Row)
            lineJumps.Add((rowsRead, line));

        rowsRead++;
        var hasContent = AddCells(row, line);
        if (hasContent)
            Count = rowsRead;

        if (rowsRead % RowsBetweenSizeChecks == 0)
            Limits.Require((double)rowsRead * Columns.Length, Limits.Cells, $"cells or more in {Source.Name}");
    }

    /// <summary>Adds a cell to each column, and says whether the row had anything in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AddCells(SepReader.Row row, int line)
    {
        var columns = Columns;
        var cells = Dialect.Cells;
        var count = row.ColCount;
        var isBlank = count > 1 && row.Span.IndexOfAnyExcept(Dialect.Separator, ' ', '"') < 0;
        if (count != columns.Length && !isBlank)
            RequireOnlyEmptyExtraCells(row, line);

        for (var j = 0; j < columns.Length; j++)
        {
            var cell = isBlank ? "" : row[j].Span;
            if (cells.TryNumber(cell, out var value))
                columns[j].Add(value);
            else
                columns[j].AddText(cell, line);
        }
        return !isBlank;
    }

    /// <summary>A row may differ from the table's width only by empty cells at its end.</summary>
    private void RequireOnlyEmptyExtraCells(SepReader.Row row, int line)
    {
        if (row.ColCount > Columns.Length && Records.Texts(row).Skip(Columns.Length).All(cell => cell == ""))
            return;

        throw new UsageException(
            $"There are {row.ColCount} cells on line {line} of {Source.Name}, "
                + $"but the table has {Columns.Length} columns."
        );
    }
}
