namespace EmFunctional.Files;

// In a table with no numbers, a category comes again further down its column, and a name does not.
internal sealed partial class HeaderSearch
{
    /// <summary>With fewer rows that repeat a cell, a row that repeats none could well be data.</summary>
    private const double ShareOfRowsThatRecur = 0.8;

    /// <summary>A table that shows nothing else has its header in the first row that is wide enough.</summary>
    private (SampleRow Row, bool IsHeader) FindAboveText(bool startIsGiven)
    {
        var first = startIsGiven
            ? rows[0]
            : rows.FirstOrDefault(LooksLikeHeader) ?? rows.FirstOrDefault(IsAsWideAsTable, rows[^1]);
        if (IsRowOfCategories(first))
            return (first, false);

        if (startIsGiven || IsAboveRowNames(first) || !HoldsCategories())
            return (first, true);

        var aboveData = Below(first).TakeWhile(row => RecurringCells(row) == 0);
        return (BestHeader([first, .. aboveData.Where(LooksLikeHeader)]), true);
    }

    /// <summary>How many of the row's cells are also in another row of their column.</summary>
    private int RecurringCells(SampleRow row)
    {
        bool Recurs(int column)
        {
            var cell = NameAbove(row, column);
            return cell != "" && rows.Any(other => other.Line != row.Line && other[column] == cell);
        }

        return usedColumns.Count(Recurs);
    }

    private bool HoldsCategories() =>
        table.Body.Count(row => RecurringCells(row) > 0) >= ShareOfRowsThatRecur * table.Body.Length;

    /// <summary>Most of its cells recur, and not only as a whole row, as the header of joined files does.</summary>
    private bool IsRowOfCategories(SampleRow row)
    {
        bool SharesSomeCells(SampleRow other) =>
            usedColumns.Any(j => other[j] == row[j] && row[j] != "") && usedColumns.Any(j => other[j] != row[j]);

        var mostRecur = row.Cells.Length >= Width && 2 * RecurringCells(row) > usedColumns.Length;
        return mostRecur && (usedColumns.Length == 1 || Below(row).Any(SharesSomeCells));
    }

    /// <summary>Whether the row names all columns but the first, in which each row of data has its own label.</summary>
    private bool IsAboveRowNames(SampleRow row)
    {
        var namesTheOthers = usedColumns.All(j => (NameAbove(row, j) == "") == (j == Margin));
        var labels = Below(row).Select(other => other[Margin]).ToArray();
        if (!namesTheOthers || labels is [] || labels.Contains("") || labels.Distinct().Count() < labels.Length)
            return false;

        // A short row could be a title, unless data follows it at once.
        var next = Below(row).First();
        var isData = HasNumbers ? IsData(next) : RecurringCells(next) > 0;
        return row.Cells.Length >= Width || (isData && !next.FollowsBlank);
    }
}
