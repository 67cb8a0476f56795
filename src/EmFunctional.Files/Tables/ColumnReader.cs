namespace EmFunctional.Files;

/// <summary>
/// Makes the columns of text or of a sheet. Their numbers are read at once, and their text when wanted.
/// </summary>
/// <param name="open">A number of lines to pass over → the rows after them.</param>
/// <param name="layout">Where the table lies.</param>
/// <param name="reading">The file's name and options.</param>
internal sealed class ColumnReader(Func<int, Rows> open, Layout layout, Reading reading)
{
    private readonly Heading[] headings = ColumnNames.Of(layout.Header, layout.Sample.Width, layout.Margin);

    /// <summary><paramref name="countLines"/> gives the lines to expect, given the width of the table.</summary>
    public static Part Read(Func<int, Rows> open, char separator, Reading reading, Func<int, long> countLines)
    {
        using var top = open(reading.Options.Skip ?? 0);
        var layout = Layout.Of(top, separator, reading);
        var rows = layout.IsLong ? Math.Max(countLines(layout.Sample.Width) - layout.LinesBeforeData, 0) : 0;
        Fault.IfAbove((double)rows * layout.Sample.Width, Fault.MostCells, $"cells in {reading.Name}");
        return new ColumnReader(open, layout, reading).Read((int)rows);
    }

    /// <summary>
    /// Parsing numbers costs far more than finding them, so in a long file two passes take half each.
    /// </summary>
    private Part Read(int expectedRows)
    {
        var columns = Array.ConvertAll(headings, _ => new ContentsBuilder(expectedRows));
        (RowPass Pass, Column[] Columns) Fill(Range own)
        {
            var pass = new RowPass(layout, reading, columns, own);
            pass.Run(DataRows(), expectedRows);
            return (pass, [.. columns[own].Select((column, j) => Finish(column, own.Start.Value + j, pass.Count))]);
        }

        var half = layout.IsLong && Environment.ProcessorCount > 1 ? columns.Length / 2 : 0;
        var beside = half > 0 ? Task.Run(() => Fill(..half).Columns) : null;
        var (pass, right) = Fill(half..);
        Column[] finished = [.. beside?.GetAwaiter().GetResult() ?? [], .. right];

        var name = reading.Name;
        var withErrors = Enumerable.Range(0, columns.Length).Where(j => columns[j].Errors > 0);
        if (withErrors.OrderBy(j => columns[j].FirstError.Row).ToArray() is [var first, ..])
        {
            var (row, text) = columns[first].FirstError;
            var errors = $"{columns.Sum(column => column.Errors)}, from {text} on {pass.Place(row)}";
            reading.Note(
                $"Spreadsheet errors in {name} were taken as missing: {errors}, column {headings[first].Name}."
            );
        }
        if (pass.LineOfFootnotes is { } below)
            reading.Note(
                $"The text in {name} from line {below} on was passed over. If it is data, pass --keep-last-rows."
            );
        if (pass.LineOfSideNotes is { } side)
            reading.Note($"Cells to the right of the table in {name}, as on line {side}, were passed over.");

        var rows = DataRows().Take(pass.Count);
        string[] AsWritten(Rows row) => [.. headings.Select((_, j) => j < row.Count ? row[j].ToString() : "")];

        return new(finished, pass.Count, pass.Place, rows.Select(AsWritten)) { Layout = layout };
    }

    /// <summary>A blank line is no row, except in a lone column, where it is an empty cell.</summary>
    private IEnumerable<Rows> DataRows()
    {
        const string Advice = "Put the cell in quotes, and double those inside it.";

        using var rows = open(layout.LinesBeforeData);
        while (rows.MoveNext())
        {
            reading.Cancellation.ThrowIfCancellationRequested();
            if (rows.HasOpenQuote)
                throw Fault.Of($"A quote on line {rows.Line} of {reading.Name} is never closed. {Advice}");

            // A fence closes a table that was copied from Markdown, and Ctrl-Z a file of an old Windows program.
            var isNoRow =
                rows.Count == 1
                && (rows[0].Trim() is "```" or "\u001A" || (headings.Length > 1 && rows[0].IsWhiteSpace()));
            if (!isNoRow)
                yield return rows;
        }
    }

    private Column Finish(ContentsBuilder column, int index, int count)
    {
        var numbers = column.Finish(count, readTexts: () => []);
        var contents = numbers with { ReadTexts = () => Texts(index, count, numbers.TextCount > numbers.NumberCount) };
        return new(headings[index], !reading.IsMatrix && layout.HoldsCodes(index) ? ColumnType.Text : null, () =>
            contents
        );
    }

    /// <summary>Among text, quotes make a value of a word such as NA. Rows with one label share its string.</summary>
    private string?[] Texts(int column, int count, bool isMostlyText)
    {
        var cells = layout.Cells;
        var spellings = new Dictionary<(string, bool), string?>();
        string? Label(Rows row)
        {
            var text = column < row.Count ? row[column].Trim().ToString() : "";
            var isMarked = isMostlyText && text != "" && row.IsQuoted(column);
            if (spellings.TryGetValue((text, isMarked), out var known))
                return known;

            var isMissing = isMarked ? cells.IsMissingAsText(text) : cells.IsMissing(text);
            return spellings[(text, isMarked)] = isMissing ? null : Spelling.OfLabel(text, cells.Decimal);
        }

        return [.. DataRows().Take(count).Select(Label)];
    }
}
