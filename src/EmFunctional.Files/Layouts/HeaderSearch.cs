namespace EmFunctional.Files;

/// <summary>
/// Finds where a table starts among a file's first rows. This file goes by the columns that hold numbers further down.
/// The other parts are for a table with no numbers, for names that are numbers, and for a header of several rows.
/// </summary>
internal sealed partial class HeaderSearch
{
    /// <summary>The sampled rows that have anything in them.</summary>
    private readonly SampleRow[] rows;
    private readonly SampleTable table;
    private readonly Cells cells;
    private readonly Reading reading;

    /// <summary>The columns that have anything in the body of the table, and are not notes beside it.</summary>
    private readonly int[] usedColumns;
    private readonly int[] numericColumns;

    public HeaderSearch(SampleTable table, Cells cells, Reading reading)
    {
        this.table = table;
        this.cells = cells;
        this.reading = reading;

        rows = table.Rows;
        usedColumns = FindUsedColumns();
        numericColumns = [.. usedColumns.Where(IsMostlyNumbers)];
    }

    /// <summary>The empty columns to the left of the table.</summary>
    public int Margin => usedColumns[0];

    private int Width => table.Width;

    private bool HasNumbers => numericColumns.Length > 0;

    /// <summary>Between spaces, the # of a comment is a cell of its own, which names no column.</summary>
    public static string[] WithoutCommentMark(string[] header, int width) =>
        header is ["#", .. var names] && names.Length == width ? names : header;

    /// <summary>The row at which the table starts, or its best header, and whether it is a header.</summary>
    private (SampleRow Row, bool IsHeader) FindStart(bool startIsGiven)
    {
        if (reading.Options.Header is { } given)
            return (rows[0], given);
        if (!HasNumbers)
            return FindAboveText(startIsGiven);

        RefuseBarePandasNames();
        var aboveData = rows.TakeWhile(row => !IsData(row)).ToArray();
        var firstData = rows[Math.Min(aboveData.Length, rows.Length - 1)];

        SampleRow[] candidates = startIsGiven ? [.. aboveData.Take(1)] : [.. aboveData.Where(LooksLikeHeader)];
        if (candidates.Length > 0)
            return (BestHeader(candidates), true);
        if (NamesColumnsByNumbers(firstData))
            return (firstData, true);

        // Lines as wide as the table are kept, so that a typo in the first row is reported and not taken for a title.
        return (aboveData.FirstOrDefault(IsAsWideAsTable, firstData), false);
    }

    /// <summary>
    /// Whether a comment that stands right above the sample has a name for each column, as "# of kids,age" does, and
    /// the table has no other header. One such as "# Source: a, b" has none.
    /// </summary>
    public bool IsHeader(SampleRow comment)
    {
        var names = comment with { Cells = WithoutCommentMark(comment.Cells, Width) };
        var namesEachColumn = usedColumns.All(j => cells.IsText(names[j])) && !names[0].Contains(':');
        var isTooLong = table.Separator == ' ' ? names.Cells.Length > Width : !table.Fits(comment);

        var first = rows[0];
        var dataFollows = HasNumbers ? IsData(first) && !NamesColumnsByNumbers(first) : RecurringCells(first) > 0;
        return namesEachColumn && !isTooLong && dataFollows;
    }

    private IEnumerable<SampleRow> Below(SampleRow row) => rows.Where(other => other.Line > row.Line);

    /// <summary>Notes to the right of a table fill few cells of their columns, and none in its top row.</summary>
    private int[] FindUsedColumns()
    {
        var filled = Enumerable.Range(0, Width).Where(j => table.Body.Any(row => row[j] != "")).ToArray();
        var lastFull = filled.LastOrDefault(IsMostlyFilled, filled[^1]);
        var top = rows.First(row => row[lastFull] != "");
        return Array.FindAll(filled, j => j <= lastFull || top[j] != "");
    }

    private bool IsMostlyFilled(int column) => 2 * table.Body.Count(row => row[column] != "") > table.Body.Length;

    private bool IsMostlyNumbers(int column)
    {
        var numbers = table.Body.Count(row => cells.IsNumber(row[column]));
        return numbers > 0 && numbers >= table.Body.Count(row => cells.IsText(row[column]));
    }

    /// <summary>As wide as the table, with some number and no text in the numeric columns.</summary>
    private bool IsData(SampleRow row) =>
        row.Cells.Length >= Width
        && numericColumns.Any(j => cells.IsNumber(row[j]))
        && !numericColumns.Any(j => cells.IsText(row[j]));

    private bool IsAsWideAsTable(SampleRow row) => row.Cells.Length >= Width && (Width == 1 || row.FilledCount > 1);

    /// <summary>
    /// About as wide as the table, with words where the numbers will be. It may be one cell short, because R leaves
    /// out the name of its row names, but not if another row is a header of full width.
    /// </summary>
    private bool LooksLikeHeader(SampleRow row)
    {
        if (row.Cells.Length < Width - 1 || !NamesEnoughColumns(row))
            return false;

        if (HasNumbers && !HasWordsAboveNumbers(row) && !NamesTextBesideRowNumbers(row))
            return false;

        return row.Cells.Length >= Width || IsAboveRowNames(row) || !rows.Any(IsFullRowOfWords);
    }

    /// <summary>Over half of them, or in a table of two columns, the one that stands beside row labels.</summary>
    private bool NamesEnoughColumns(SampleRow row)
    {
        if (2 * row.FilledCount > usedColumns.Length)
            return true;

        if (usedColumns.Length != 2)
            return false;

        var lacksFirstName = row[Margin] == "" && row[usedColumns[1]] != "";
        return lacksFirstName || (row.Cells.Length == 1 && MayBeRowLabel(rows[^1][0]));
    }

    private bool MayBeRowLabel(string cell) => cells.IsText(cell) || int.TryParse(cell, out _);

    /// <summary>The name above a column. The cell that a short header lacks is its first.</summary>
    private string NameAbove(SampleRow row, int column)
    {
        var shift = Math.Max(0, Width - row.Cells.Length);
        return column >= shift ? row[column - shift] : "";
    }

    /// <summary>Over the numeric columns there is more text than numbers, or some word without a digit.</summary>
    private bool HasWordsAboveNumbers(SampleRow row)
    {
        var names = Array.ConvertAll(numericColumns, j => NameAbove(row, j));
        return names.Count(cells.IsText) > names.Count(cells.IsNumber)
            || names.Any(name => cells.IsText(name) && !name.Any(char.IsDigit));
    }

    /// <summary>Whether the only numbers are R's or pandas' unnamed row numbers, and the row names the rest.</summary>
    private bool NamesTextBesideRowNumbers(SampleRow row) =>
        numericColumns is [var only] && only == Margin && NameAbove(row, only) == "" && RecurringCells(row) == 0;

    private bool IsFullRowOfWords(SampleRow row) =>
        row.Cells.Length >= Width
        && row.Cells.Count(cells.IsText) >= Width - 1
        && numericColumns.All(j => !cells.IsNumber(row[j]));

    /// <summary>
    /// A blank line parts a title or export details from the table, and a full row of names beats one with gaps.
    /// </summary>
    private SampleRow BestHeader(SampleRow[] candidates)
    {
        int CountNames(SampleRow row) => row.Cells.Where(cells.IsText).Distinct().Count();

        var afterLastGap = rows.LastOrDefault(row => row.FollowsBlank && row.Line <= candidates[^1].Line, rows[0]);
        return candidates.Where(row => row.Line >= afterLastGap.Line).MaxBy(CountNames)!;
    }
}
