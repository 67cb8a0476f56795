using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>
/// Splits text into rows of cells with Sep. Cells keep their quotes, and a run of spaces counts as one separator.
/// </summary>
internal static class Records
{
    public static SepReader Open(TextReader text, char separator)
    {
        if (separator == ' ')
            return Open(new SpacesAsTabs(text), '\t');

        return Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .From(text);
    }

    /// <summary>The cells of one line, as text.</summary>
    public static string[] Split(string line, char separator)
    {
        using var reader = Open(new StringReader(line), separator);
        return reader.MoveNext() ? Texts(reader.Current) : [""];
    }

    /// <summary>The cells without their quotes, and with <paramref name="trim"/>, without spaces around them.</summary>
    public static string[] Texts(SepReader.Row row, bool trim = true)
    {
        var cells = new string[row.ColCount];
        for (var j = 0; j < cells.Length; j++)
            cells[j] = trim ? Cells.Text(row[j].Span) : Cells.Unquoted(row[j].Span);
        return cells;
    }
}
