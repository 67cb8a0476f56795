using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>A file's columns, read once for their numbers and again for any text.</summary>
internal sealed class TableFile
{
    /// <summary>The rows from which the line number no longer follows from the row before.</summary>
    private readonly List<(int Row, int Line)> jumps = [];
    private readonly CancellationToken cancellation;

    private TableFile(Source source, Arguments arguments, bool matrix)
    {
        (Source, cancellation, Dialect) = (
            source,
            arguments.Terminal.Cancellation,
            Dialect.Of(source, arguments, matrix)
        );
        var (row, filled) = (0, 0);
        Walk(
            names => Columns = Named(Header = names),
            (cells, line) =>
            {
                if (jumps.Count == 0 || line - jumps[^1].Line != row - jumps[^1].Row)
                    jumps.Add((row, line));
                row++;
                if (Parse(cells, line))
                    filled = row;
                if ((row & 0xFFFF) == 0)
                    Limits.Require((double)row * Columns.Length, Limits.Cells, $"cells or more in {source.Name}");
            }
        );
        Count = filled > 0 ? filled : throw new UsageException($"{source.Name} has no rows of data.");
        foreach (var column in Columns)
        {
            column.Finish(Count);
            // Frees each column's segments before the next is copied.
            if (Count > 200_000)
                GC.Collect();
        }
    }

    public Source Source { get; }

    public Dialect Dialect { get; }

    /// <summary>The header as written, or null.</summary>
    public string[]? Header { get; private set; }

    public Column[] Columns { get; private set; } = [];

    public int Count { get; }

    /// <summary>Empty lines between rows.</summary>
    public int BlankLines { get; private set; }

    public static TableFile Read(string path, Arguments arguments, bool matrix = false)
    {
        var source = Source.Of(path, arguments);
        TableFile table;
        try
        {
            table = new(source, arguments, matrix);
        }
        catch (DecoderFallbackException)
        {
            if (arguments.Text(Options.Encoding) is { } stated)
                throw new UsageException($"{source.Name} is not in the encoding {stated}.");
            arguments.Terminal.Note(
                $"{source.Name} is not UTF-8, and was read as windows-1252. If names look wrong, pass --encoding."
            );
            table = new(source.InCodePage(), arguments, matrix);
        }
        if (table.Dialect.Skipped > 0)
            arguments.Terminal.Note(
                $"The table in {source.Name} starts on line {table.Dialect.Skipped + 1}; what is above it was passed over."
            );
        if (table.Header is null && !matrix)
            arguments.Terminal.Note(
                $"{source.Name} has no header, so its columns are V1, V2 and so on. If line {table.Dialect.Skipped + 1} holds names, pass --header yes."
            );
        return table;
    }

    public int LineOf(int row)
    {
        var (first, line) = jumps.FindLast(jump => jump.Row <= row);
        return line + row - first;
    }

    /// <summary>Each row's cells as written, less their quotes.</summary>
    public void Rows(Action<int, string[]> visit)
    {
        var row = 0;
        Walk(
            _ => { },
            (cells, _) =>
            {
                if (row < Count)
                    visit(
                        row++,
                        [
                            .. Records
                                .Texts(cells, trim: false)
                                .Concat(Enumerable.Repeat("", Columns.Length))
                                .Take(Columns.Length),
                        ]
                    );
            }
        );
    }

    /// <summary>A column's cells as text, null where they are missing.</summary>
    public string?[] Labels(Column column)
    {
        var (labels, row, pool) = (new string?[Count], 0, new Dictionary<string, string>());
        Walk(
            _ => { },
            (cells, _) =>
            {
                var text = column.Index < cells.ColCount ? Cells.Text(cells[column.Index].Span) : "";
                if (row < Count)
                    labels[row++] =
                        Dialect.Cells.IsMissing(text) ? null
                        : pool.TryGetValue(text, out var known) ? known
                        : pool[text] = Categories.Spelling(text, Dialect.Cells.Decimal);
            }
        );
        return labels;
    }

    private void Walk(Action<string[]?> header, Action<SepReader.Row, int> visit)
    {
        using var text = Source.Reader();
        for (var i = 0; i < Dialect.Skipped; i++)
            text.ReadLine();
        var (line, blank, started) = (Dialect.Skipped + 1, 0, false);
        try
        {
            using var reader = Records.Open(text, Dialect.Separator);
            if (!Dialect.HasHeader)
                header(null);
            for (BlankLines = 0; reader.MoveNext(); started = true)
            {
                var row = reader.Current;
                cancellation.ThrowIfCancellationRequested();
                line = Dialect.Skipped + row.LineNumberFrom;
                if (row.Span.Contains('"'))
                    CheckQuotes(row, line);
                if (!started && Dialect.HasHeader)
                    header(Records.Texts(row));
                else if (row.ColCount == 1 && row.Span.Trim() is "" or "```" or "\u001A")
                    blank++;
                else
                {
                    (BlankLines, blank) = (BlankLines + blank, 0);
                    visit(row, line);
                }
            }
        }
        catch (NotSupportedException)
        {
            throw new UsageException($"A quote opens after line {line} of {Source.Name} and is never closed.");
        }
    }

    /// <summary>A stray quote would swallow the lines after it.</summary>
    private void CheckQuotes(SepReader.Row row, int line)
    {
        for (var j = 0; j < row.ColCount; j++)
        {
            var cell = row[j].Span.Trim();
            if (cell.Count('"') % 2 == 1 || (cell.ContainsAny('\n', '\r') && cell is not ['"', .., '"']))
                throw new UsageException(
                    $"Cell {j + 1} on line {line} of {Source.Name} has a quote that is not closed. Put the cell in quotes, and double those inside it."
                );
        }
    }

    private Column[] Named(string[]? header)
    {
        var named = header is null ? 0 : Array.FindLastIndex(header, name => name != "") + 1;
        // R names every column but that of its row names.
        string[] names =
            header is null ? new string[Dialect.Width]
            : header.Length == Dialect.Width - 1 ? ["", .. header]
            : header[..Math.Max(named, Math.Min(Dialect.Width, header.Length))];
        return
        [
            .. names.Select(
                (name, j) =>
                    new Column(string.IsNullOrEmpty(name) ? $"V{j + 1}" : name, j)
                    {
                        IsRowLabel = (j == 0 && name == "") || name == "Unnamed: 0",
                    }
            ),
        ];
    }

    /// <summary>Adds a row, and says whether it had anything in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Parse(SepReader.Row row, int line)
    {
        var (columns, cells, count) = (Columns, Dialect.Cells, row.ColCount);
        var blank = count > 1 && row.Span.IndexOfAnyExcept(Dialect.Separator, ' ', '"') < 0;
        if (
            count != columns.Length
            && !blank
            && (count < columns.Length || Records.Texts(row).Skip(columns.Length).Any(cell => cell != ""))
        )
            throw new UsageException(
                $"There are {count} cells on line {line} of {Source.Name}, but the table has {columns.Length} columns."
            );
        for (var j = 0; j < columns.Length; j++)
        {
            var cell = blank ? "" : row[j].Span;
            if (cells.TryNumber(cell, out var value))
                columns[j].Add(value);
            else
                columns[j].AddText(cell, line);
        }
        return !blank;
    }
}
