using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>A file's columns, read once for their numbers and again for any text.</summary>
internal sealed class TableFile
{
    private readonly ColumnReader contents;
    private readonly RowScanner scanner;

    private TableFile(Source source, Arguments arguments, bool isMatrix)
    {
        Source = source;
        var dialect = Dialect.Of(source, arguments, isMatrix);
        var allowsFooter = !isMatrix && !arguments.Flag(Options.KeepLastRows);
        var cancellation = arguments.Terminal.Cancellation;
        try
        {
            contents = new ColumnReader(source, dialect, allowsFooter).Read(cancellation);
        }
        catch (StrayQuoteException)
        {
            var lenient = dialect with { HasStrayQuotes = true };
            contents = new ColumnReader(source, lenient, allowsFooter).Read(cancellation);
        }
        scanner = new(source, Dialect, cancellation);
    }

    public Source Source { get; }

    public Dialect Dialect => contents.Dialect;

    /// <summary>The header as written, or null.</summary>
    public string[]? Header => contents.Header is { } header ? Restored(header) : null;

    public Column[] Columns => contents.Columns;

    /// <summary>The rows, up to the last that has data in it.</summary>
    public int Count => contents.Count;

    /// <summary>Empty lines between rows.</summary>
    public int BlankLines => contents.BlankLines;

    /// <summary>Reads the file, and notes what had to be assumed about it.</summary>
    public static TableFile Read(string path, Arguments arguments, bool isMatrix = false)
    {
        var table = Decode(Source.Of(path, arguments), arguments, isMatrix);

        var name = table.Source.Name;
        var firstLine = table.Dialect.Skipped + 1;
        var terminal = arguments.Terminal;
        if (firstLine > 1)
            terminal.Note($"The table in {name} starts on line {firstLine}; what is above it was passed over.");

        if (table.Dialect.HeaderIsComment)
        {
            terminal.Note(
                $"Line {firstLine} of {name} begins with #, and was read as the header. "
                    + "If it is a comment, pass --header no."
            );
        }

        if (table.Header is null && !isMatrix)
        {
            terminal.Note(
                $"{name} has no header, so its columns are V1, V2 and so on. "
                    + $"If line {firstLine} holds names, pass --header yes."
            );
        }

        foreach (var note in table.contents.Notes)
            terminal.Note(note);

        return table;
    }

    /// <summary>The line, from 1, on which a row begins. Rows count from 0.</summary>
    public int LineOf(int row) => contents.LineOf(row);

    /// <summary>Visits each row with a cell for each column, as written but for its quotes.</summary>
    public void ForEachRow(Action<int, string[]> visit)
    {
        var row = 0;
        void VisitRow(SepReader.Row cells, int line)
        {
            if (row >= Count)
                return;

            var padded = Records.Texts(cells, trim: false).Concat(Enumerable.Repeat("", Columns.Length));
            visit(row, Restored([.. padded.Take(Columns.Length)]));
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

    /// <summary>The cells as the file has them, and not as its copy in CSV does.</summary>
    private string[] Restored(string[] cells) =>
        Source.Format == TableFormat.Text ? cells : Array.ConvertAll(cells, CsvCopy.Restored);
}
