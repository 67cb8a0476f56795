namespace EmFunctional.Files;

/// <summary>Tells spaces that stand between cells from spaces inside a cell's text.</summary>
internal static class Spaces
{
    /// <summary>Spaces are common inside text, so they must split nearly all rows.</summary>
    private const double ShareOfRowsSplit = 0.8;

    /// <summary>Whether there are numbers or quoted cells between the spaces that split this table.</summary>
    public static bool Separate(SampleTable table, Sample sample) =>
        table.ShareSplit > ShareOfRowsSplit && (StandBetweenNumbers(table) || StandBetweenQuotes(table, sample));

    /// <summary>
    /// Whether a file of bare words is a table. It is if every row has as many, unless that is two, which are as likely
    /// to be one name. A doubt is noted.
    /// </summary>
    public static bool SeparateWords(SampleTable table, Reading reading)
    {
        if (table.Width < 2 || table.Rows.Length < 2 || table.Consistency < 1)
            return false;

        if (table.Width > 2 && table.Rows.All(table.Fits))
            return true;

        reading.Note($"{reading.Name} was read as one column. If spaces part its cells, pass --separator space.");
        return false;
    }

    /// <summary>Under the wrong separator, the quotes that mark cells are left inside them.</summary>
    private static bool StandBetweenQuotes(SampleTable table, Sample sample)
    {
        var quotedLines = sample.Lines.Count(line => line.Contains('"'));
        var rowsWithQuoteLeft = table.Body.Count(row => row.Cells.Any(cell => cell.Contains('"')));
        return 2 * quotedLines > table.Rows.Length && 2 * rowsWithQuoteLeft < table.Body.Length;
    }

    private static bool StandBetweenNumbers(SampleTable table)
    {
        static bool HasSpaceAfterComma(SampleRow row) => row.Cells.SkipLast(1).Any(cell => cell.EndsWith(','));

        static bool IsSplitByCommas(SampleRow row) =>
            row.Cells.Any(cell => cell.Contains(',')) && row.Cells.Count(Cells.IsNumberWithEitherMark) < 2;

        return table.Body.All(row => HasNumber(row) && !HasSpaceAfterComma(row))
            && !table.Body.All(IsSplitByCommas)
            && !IsOneColumnOfLabels(table);
    }

    /// <summary>One name above "Plot 1" and "Plot 2" is that of one column, since row names would differ.</summary>
    private static bool IsOneColumnOfLabels(SampleTable table)
    {
        var hasOneName = table is { Width: 2, Rows: [{ Cells.Length: 1 }, ..] } && table.Rows.Skip(1).All(HasNumber);
        var firstWords = table.Body.CountBy(row => row[0]);
        return hasOneName && firstWords.Any(word => word.Value > 1 && !StandsForNumber(word.Key));
    }

    private static bool HasNumber(SampleRow row) => row.Cells.Any(StandsForNumber);

    private static bool StandsForNumber(string cell) =>
        Cells.NumberLike().IsMatch(cell) || Cells.Parse(cell) is not null || cell == "NA";
}
