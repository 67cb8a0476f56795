using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>
/// Splits text into rows of cells with Sep. Cells keep their quotes, and a run of spaces counts as one separator.
/// </summary>
internal static class Records
{
    /// <param name="text">The rows.</param>
    /// <param name="separator">What stands between cells.</param>
    /// <param name="mendQuotes">Whether to allow for <see cref="StrayQuotes"/>, which is slower.</param>
    public static SepReader Open(TextReader text, char separator, bool mendQuotes)
    {
        var mended = mendQuotes ? new StrayQuotes(text, separator) : text;
        if (separator == ' ')
            return Open(new SpacesAsTabs(mended), '\t', mendQuotes: false);

        return Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .From(mended);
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
