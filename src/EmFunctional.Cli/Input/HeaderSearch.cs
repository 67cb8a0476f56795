namespace EmFunctional.Cli;

/// <summary>
/// Finds where a table starts among a file's first lines, from the columns that hold numbers further down.
/// </summary>
internal sealed class HeaderSearch
{
    /// <summary>The sampled rows that have anything in them.</summary>
    private readonly SampleRow[] rows;
    private readonly Cells cells;
    private readonly Source source;
    private readonly int[] numericColumns;

    public HeaderSearch(SampleRow[] sample, Cells cells, Source source)
    {
        this.cells = cells;
        this.source = source;
        rows = [.. sample.Where(row => CountFilled(row.Cells) > 0)];
        if (rows.Length == 0)
            throw new UsageException($"{source.Name} has only empty cells.");

        // The later half is past any title, so it shows the shape of the table.
        var body = Array.ConvertAll(rows[(rows.Length / 2)..], row => row.Cells);
        Width = UsualWidth(body);
        numericColumns = [.. Enumerable.Range(0, Width).Where(j => IsMostlyNumbers(body, j))];
    }

    /// <summary>The cells in a row, less any that are always empty at its end.</summary>
    public int Width { get; }

    private bool HasNumbers => numericColumns.Length > 0;

    /// <summary>The line on which the table starts, and whether that is a header.</summary>
    /// <param name="givenHeader">The "yes" or "no" of --header.</param>
    /// <param name="startIsGiven">Whether --skip has said that the table starts at the first row.</param>
    /// <param name="isMatrix">Whether a first row of numbers is always data.</param>
    public (int Line, bool HasHeader) Find(string? givenHeader, bool startIsGiven, bool isMatrix)
    {
        var first = rows[0];
        if (givenHeader is not null)
            return (first.Line, givenHeader == "yes");

        if (!isMatrix && BeginsWithPandasNames())
        {
            // Only the empty name of pandas' index tells its column names from data.
            if (first.Cells[0] == "")
                return (first.Line, true);

            throw new UsageException(
                $"Line {first.Line} of {source.Name} counts 0, 1, 2, so it could be pandas' column names or data. "
                    + "Pass --header yes or --header no."
            );
        }

        var aboveData = rows.TakeWhile(row => !IsData(row.Cells)).ToArray();
        SampleRow[] candidates = startIsGiven ? [.. aboveData.Take(1)] : [.. aboveData.Where(LooksLikeHeader)];

        // A table that is all text cannot show whether it has a header, and is taken to have one.
        if (candidates.Length == 0)
            return (FirstLineOfTable(aboveData), HasHeader: !HasNumbers);

        var header = HasNumbers ? BestHeader(candidates) : candidates[0];
        return (header.Line, true);
    }

    private static int CountFilled(string[] row) => row.Count(cell => cell != "");

    /// <summary>How far the rows of the commonest length are filled. A tie goes to the longer rows.</summary>
    private static int UsualWidth(string[][] body)
    {
        var usualLength = body.CountBy(row => row.Length).MaxBy(count => (count.Value, count.Key)).Key;
        var usualRows = body.Where(row => row.Length == usualLength);
        return usualRows.Max(row => Array.FindLastIndex(row, cell => cell != "") + 1);
    }

    private bool IsNumber(string cell) =>
        !cells.IsMissing(cell) && (cells.TryNumber(cell, out _) || Cells.NumberLike().IsMatch(cell));

    private bool IsText(string cell) => !cells.IsMissing(cell) && !IsNumber(cell);

    private bool IsMostlyNumbers(string[][] body, int column)
    {
        var numbers = body.Count(row => column < row.Length && IsNumber(row[column]));
        return numbers > 0 && numbers >= body.Count(row => column < row.Length && IsText(row[column]));
    }

    /// <summary>As wide as the table, with some number and no text in the numeric columns.</summary>
    private bool IsData(string[] row) =>
        row.Length >= Width && numericColumns.Any(j => IsNumber(row[j])) && !numericColumns.Any(j => IsText(row[j]));

    /// <summary>
    /// Whether the first row is pandas' default names 0, 1, 2: either after the empty name of its index, or alone
    /// above rows that each have a decimal.
    /// </summary>
    private bool BeginsWithPandasNames()
    {
        var first = rows[0].Cells;
        var hasIndex = first[0] == "";
        var names = hasIndex ? first[1..] : first;
        if (rows.Length < 2 || first.Length < 2)
            return false;

        if (!Enumerable.Range(0, names.Length).All(j => names[j] == $"{j}"))
            return false;

        var below = rows.Skip(1);
        if (hasIndex)
            return below.All(row => row.Cells[0] != "");

        return below.All(row => row.Cells.Any(cell => cell.Contains(cells.Decimal)));
    }

    /// <summary>
    /// Where a table with no clear header starts. Lines as wide as the table are kept, so that a typo in the first
    /// row is reported and not passed over as a title.
    /// </summary>
    private int FirstLineOfTable(SampleRow[] aboveData)
    {
        bool IsAsWideAsTable(SampleRow row) => row.Cells.Length >= Width && (Width == 1 || CountFilled(row.Cells) > 1);

        var firstData = rows[Math.Min(aboveData.Length, rows.Length - 1)];
        return aboveData.FirstOrDefault(IsAsWideAsTable, firstData).Line;
    }

    /// <summary>
    /// About as wide as the table, with words where the numbers will be. It may be one cell short, because R leaves
    /// out the name of its row names, but not if another row is a header of full width.
    /// </summary>
    private bool LooksLikeHeader(SampleRow candidate)
    {
        var row = candidate.Cells;
        if (row.Length < Width - 1 || !NamesEnoughColumns(row))
            return false;

        if (HasNumbers && !HasWordsAboveNumbers(row))
            return false;

        return row.Length >= Width || !rows.Any(IsFullRowOfWords);
    }

    /// <summary>Over half of them, or in a table of two columns, the one that stands beside row labels.</summary>
    private bool NamesEnoughColumns(string[] row)
    {
        if (2 * CountFilled(row) > Width)
            return true;

        if (Width != 2)
            return false;

        return row is ["", _] || (row.Length == 1 && MayBeRowLabel(rows[^1].Cells[0]));
    }

    private bool MayBeRowLabel(string cell) => IsText(cell) || int.TryParse(cell, out _);

    /// <summary>Over the numeric columns there is more text than numbers, or some word without a digit.</summary>
    private bool HasWordsAboveNumbers(string[] row)
    {
        // The cell that a short header lacks is its first.
        var shift = Math.Max(0, Width - row.Length);
        var names = numericColumns.Where(j => j >= shift).Select(j => row[j - shift]).ToArray();

        return names.Count(IsText) > names.Count(IsNumber)
            || names.Any(name => IsText(name) && !name.Any(char.IsDigit));
    }

    private bool IsFullRowOfWords(SampleRow row) =>
        row.Cells.Length >= Width
        && row.Cells.Count(IsText) >= Width - 1
        && numericColumns.All(j => !IsNumber(row.Cells[j]));

    /// <summary>
    /// A blank line parts a title or export details from the table, and a full row of names beats one with gaps.
    /// </summary>
    private SampleRow BestHeader(SampleRow[] candidates)
    {
        int CountNames(SampleRow row) => row.Cells.Where(IsText).Distinct().Count();

        var lastLine = candidates[^1].Line;
        var nearTable = candidates.Where(row => !HasBlankLineBetween(row.Line, lastLine)).ToArray();
        var mostNames = nearTable.Max(CountNames);
        var best = nearTable.Where(row => CountNames(row) == mostNames).ToArray();
        if (best.Length > 1)
            throw TwoHeaders(best[0], best[1]);

        return best[0];
    }

    private bool HasBlankLineBetween(int firstLine, int lastLine)
    {
        var filledLines = rows.Count(row => row.Line >= firstLine && row.Line <= lastLine);
        return filledLines < lastLine - firstLine + 1;
    }

    private UsageException TwoHeaders(SampleRow first, SampleRow second) =>
        new(
            $"Lines {first.Line} and {second.Line} of {source.Name} both look like column names "
                + $"(\"{first.Cells[^1]}\", \"{second.Cells[^1]}\"). "
                + $"If the first is a title, pass --skip {second.Line - 1}; "
                + "if the second holds units or a typo, mend or remove it."
        );
}
