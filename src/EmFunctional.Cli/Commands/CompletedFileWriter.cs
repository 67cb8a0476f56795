namespace EmFunctional.Cli;

/// <summary>Copies a table in its own separator and decimal mark, changing only the missing cells.</summary>
/// <param name="table">All the rows of the file.</param>
/// <param name="columns">The columns whose missing cells are filled.</param>
/// <param name="verbatim">Whether to copy even text that a spreadsheet would run as a formula.</param>
internal sealed class CompletedFileWriter(Table table, ImputedColumns columns, bool verbatim)
{
    private readonly TableFile file = table.File;

    /// <summary>A file of one column has no separator. A semicolon leaves its decimal commas unquoted.</summary>
    private readonly char separator = table.File.Dialect.Separator == Dialect.None ? ';' : table.File.Dialect.Separator;

    /// <summary>How many cells of the latest copy were given a leading apostrophe.</summary>
    public int DisarmedFormulas { get; private set; }

    /// <summary>Writes one copy, whose missing cells come from <paramref name="completed"/>.</summary>
    public void Write(TextWriter writer, Dataset completed)
    {
        var incomplete = Array.FindAll(columns.Columns, column => column.FilledCount < file.Count);
        var drawn = Array.ConvertAll(incomplete, column => (column.Index, columns.DrawnCells(column, completed)));

        void CompleteAndWrite(int row, string[] cells)
        {
            foreach (var (index, drawnCell) in drawn)
                cells[index] = drawnCell(row) ?? cells[index];

            WriteRow(writer, cells);
        }

        DisarmedFormulas = 0;
        if (file.Header is { } header)
            WriteRow(writer, header.Take(file.Columns.Length));

        file.ForEachRow(CompleteAndWrite);
    }

    private void WriteRow(TextWriter writer, IEnumerable<string> cells) =>
        writer.WriteLine(string.Join(separator, cells.Select(Escape)));

    private string Escape(string cell)
    {
        // Between spaces, an empty cell would vanish.
        if (cell == "" && separator == ' ')
            return "\"\"";

        if (verbatim || !IsActiveFormula(cell))
            return Csv.Quoted(cell, separator);

        DisarmedFormulas++;
        return Csv.Quoted(Csv.Disarmed(cell), separator);
    }

    /// <summary>Text that only begins with a sign, such as "-ve", is left alone unless it calls or computes.</summary>
    private bool IsActiveFormula(string cell)
    {
        var text = cell.Trim();
        if (!Csv.IsFormula(text))
            return false;

        var canRun = text[0] is '=' or '@' || cell.AsSpan().ContainsAny("(|!+*");
        return canRun && !file.Dialect.Cells.TryNumber(cell, out _);
    }
}
