namespace EmFunctional.Cli;

/// <summary>Copies a table in its own separator and decimal mark, changing only the missing cells.</summary>
/// <param name="table">All the rows of the file.</param>
/// <param name="columns">The columns whose missing cells are filled.</param>
/// <param name="verbatim">Whether to copy even text that a spreadsheet would run as a formula.</param>
internal sealed class CompletedFileWriter(Table table, ImputedColumns columns, bool verbatim)
{
    private static readonly Cells UsualCells = new('.', new());

    private readonly Part part = table.File.Part;

    /// <summary>A file of one column has no separator. A semicolon leaves its decimal commas unquoted.</summary>
    private readonly char separator = table.File.Part.Layout?.Sample.Separator switch
    {
        null => ',',
        TextRows.NoSeparator => ';',
        { } own => own,
    };

    /// <summary>How many cells of the latest copy were given a leading apostrophe.</summary>
    public int DisarmedFormulas { get; private set; }

    /// <summary>Writes one copy, whose missing cells come from <paramref name="completed"/>.</summary>
    public void Write(TextWriter writer, Dataset completed)
    {
        var drawn = Array.ConvertAll(part.Columns, column =>
            columns.Columns.Contains(column) && column.FilledCount < part.Count
                ? columns.DrawnCells(column, completed)
                : null
        );

        // A value such as the region NA needs quotes, or it would be read back as missing.
        string Cell(string written, int row, int j)
        {
            var cell = drawn[j]?.Invoke(row) ?? written;
            var looksMissing = cell != "" && part.Columns[j].IsText && UsualCells.IsMissing(cell);
            return Escape(
                cell,
                isQuoted: looksMissing && (drawn[j] is not null || part.Columns[j].Texts[row] is not null)
            );
        }

        // A folder's partitions add columns, which no header has.
        string[] names = [.. part.Columns.Select(column => column.Name)];
        var header = part.Layout?.Header is { } rows && !Directory.Exists(table.File.Name) ? rows : [names];

        DisarmedFormulas = 0;
        var above = header.Select(row =>
            row.Take(names.Length).Select(cell => Escape(cell, isQuoted: false)).ToArray()
        );
        var data = part.Rows.Select((cells, row) => cells.Select((cell, j) => Cell(cell, row, j)).ToArray());
        Csv.Write(writer, above.Concat(data), separator, table.Arguments.Terminal.Cancellation);
    }

    private string Escape(string cell, bool isQuoted)
    {
        // Text that only begins with a sign, such as "-ve", is left alone unless it calls or computes.
        var text = cell.Trim();
        var canRun = Csv.IsFormula(text) && (text[0] is '=' or '@' || text.AsSpan().ContainsAny("(|!+*"));
        var isDisarmed = !verbatim && canRun && Cells.IsTextMark((part.Layout?.Cells ?? UsualCells).Value(cell));
        DisarmedFormulas += isDisarmed ? 1 : 0;

        // Between spaces, an empty cell would vanish.
        return Csv.Quoted(
            isDisarmed ? Csv.Disarmed(cell) : cell,
            separator,
            always: isQuoted || (cell == "" && separator == ' ')
        );
    }
}
