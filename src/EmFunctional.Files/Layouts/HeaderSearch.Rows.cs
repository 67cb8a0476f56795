namespace EmFunctional.Files;

// A header takes in the rows of words between it and the numbers, such as units, and a row of groups above it.
internal sealed partial class HeaderSearch
{
    /// <summary>More rows of words than this below the names are data with faults, which should be reported.</summary>
    private const int MostRowsBelowNames = 2;

    /// <summary>The rows of the header, and the lines that come before the data.</summary>
    public (SampleRow[] Header, int LinesBeforeData) Find()
    {
        var options = reading.Options;
        var (row, isHeader) = FindStart(startIsGiven: options.Skip is not null);
        SampleRow[] header = isHeader ? [.. GroupsAbove(row), row, .. WordsBelow(row)] : [];

        // A header that is given more rows than were found grows upwards where numbers show its end.
        if (options.HeaderRows is { } count)
        {
            var first = Array.IndexOf(rows, header.FirstOrDefault(row));
            var end = isHeader && HasNumbers ? first + header.Length : rows.Length;
            header = [.. rows.Skip(options.Skip is null ? Math.Clamp(end - count, 0, first) : 0).Take(count)];
        }
        return (header, header is [.., var last] ? last.LastLine : row.Line - 1);
    }

    /// <summary>The row above, if the names repeat and it tells them apart.</summary>
    private SampleRow[] GroupsAbove(SampleRow names)
    {
        if (names.FollowsBlank || names == rows[0] || !ColumnNames.Repeat(names.Cells))
            return [];

        var above = rows[Array.IndexOf(rows, names) - 1];
        return ColumnNames.Repeat(ColumnNames.Joined([above.Cells, names.Cells])) ? [] : [above];
    }

    private SampleRow[] WordsBelow(SampleRow names)
    {
        // A word that comes again in its column stands for a value, and a number with words around it is a typo.
        bool IsValue(SampleRow row, int j) =>
            (char.IsDigit(row[j][0]) && !row[j].StartsWith("1/", StringComparison.Ordinal))
            || cells.IsNumber(row[j].Split(' ')[^1])
            || Below(row).Any(other => other[j] == row[j]);
        bool IsWords(SampleRow row) =>
            numericColumns.Any(j => cells.IsText(row[j]))
            && !usedColumns.Any(j => !cells.IsMissing(row[j]) && IsValue(row, j));

        SampleRow[] words = [.. Below(names).TakeWhile(IsWords)];
        return words.Length <= MostRowsBelowNames ? words : [];
    }
}
