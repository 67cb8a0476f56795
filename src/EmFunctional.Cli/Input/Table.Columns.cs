namespace EmFunctional.Cli;

// Finding columns by name, and choosing them when no option names any.
internal sealed partial record Table
{
    /// <summary>Two rows that hold 0 and 1, or 1 and 2, could well be data.</summary>
    private const int FewestNumberedRows = 3;

    private Column? Weights => Arguments.Text(Options.Weights) is { } name ? FindNumeric(name) : null;

    /// <summary>Whether a column has this name, in any case and ignoring stray spaces.</summary>
    public bool Has(string name) => File.Columns.Any(column => IsLooselyNamed(column, name));

    /// <summary>
    /// The column with a name, in any case and ignoring stray spaces; failing that, with a number from 1.
    /// </summary>
    public Column Find(string name)
    {
        var matches = Array.FindAll(File.Columns, column => column.Name == name.Trim());
        if (matches.Length == 0)
            matches = Array.FindAll(File.Columns, column => IsLooselyNamed(column, name));

        if (matches is [var only])
            return only;

        if (matches is [var first, var second, ..])
        {
            throw new UsageException(
                $"Columns {first.Index + 1} and {second.Index + 1} of {FileName} are both called {name}. Rename one."
            );
        }

        // Names in a comment may not have been meant as such, so V1, V2 and so on still do.
        var place = File.Dialect.HeaderIsComment ? name.TrimStart('V') : name;
        if (int.TryParse(place, out var number) && number >= 1 && number <= File.Columns.Length)
            return File.Columns[number - 1];

        throw new UsageException($"{FileName} has no column {name}; its columns are {Column.ListNames(File.Columns)}.");
    }

    /// <summary>The named columns, of which none may be named twice.</summary>
    public Column[] Find(string[] names)
    {
        var columns = Array.ConvertAll(names, Find);
        Limits.Require(columns.Length, Limits.FittedColumns, "columns to fit");

        var repeated = columns.GroupBy(column => column.Name).FirstOrDefault(same => same.Count() > 1);
        if (repeated is not null)
            throw new UsageException($"The column {repeated.Key} is given twice.");

        return columns;
    }

    public Column FindNumeric(string name) => Numeric(Find(name));

    /// <summary>The column, if every cell is a number or missing. Any other is refused.</summary>
    public Column Numeric(Column column)
    {
        if (column.TextCount == 0)
            return column;

        var (line, text) = column.FirstText;
        var hasUnreadMarks = column.LooksNumeric && text.AsSpan().ContainsAny('.', ',');
        var advice = hasUnreadMarks
            ? "If its marks are meant, pass --decimal point or --decimal comma; the other mark then groups thousands."
            : "Mend it, or pass --missing if it stands for a missing value.";
        throw new UsageException(
            $"\"{text}\" on line {line}, column {column.Name}, of {FileName} is not a number. {advice}"
        );
    }

    /// <summary>Those of --columns; by default every numeric one, with a note of the others.</summary>
    /// <param name="withText">Whether columns of text are chosen by default too.</param>
    /// <param name="reserved">Columns that have another part to play, as the weights do.</param>
    public Column[] ChosenColumns(bool withText = false, params Column?[] reserved)
    {
        if (Arguments.Has(Options.Columns))
            return Find(Arguments.List(Options.Columns));

        var candidates = File.Columns.Except([Weights, .. reserved]).OfType<Column>().ToArray();
        var byReason = candidates.ToLookup(column => ReasonToLeaveOut(column, withText, candidates.Length));
        foreach (var leftOut in byReason.Where(group => group.Key is not null))
            Arguments.Terminal.Note($"Columns left out as {leftOut.Key}: {Column.ListNames(leftOut)}.");

        var names = byReason[null].Select(column => column.Name).ToArray();
        Limits.Require(names.Length, Limits.FittedColumns, "columns to fit");
        if (names.Length == 0)
            throw new UsageException($"{FileName} has no numeric column to fit.");

        // Looking the names up again refuses two columns of the same name.
        return Find(names);
    }

    private static bool IsLooselyNamed(Column column, string name) =>
        ColumnNames.Loose(column.Name) == ColumnNames.Loose(name);

    /// <summary>Why a column is not fitted by default, or null if it is.</summary>
    private string? ReasonToLeaveOut(Column column, bool withText, int candidateCount)
    {
        if (column.FilledCount == 0)
            return "empty";

        if (column.IsRowLabel || (candidateCount > 1 && NumbersTheRows(column)))
            return "row labels";

        if (column.IsPastNames && 2 * column.FilledCount < File.Count)
            return "notes beside the table";

        if (column.IsText && !withText)
            return "text";

        return null;
    }

    /// <summary>A first column that counts up from 0 or 1, under R's or pandas' name for row numbers.</summary>
    private bool NumbersTheRows(Column column)
    {
        var hasUsualName = column.Name.ToUpperInvariant() is "X" or "...1" or "INDEX" or "ROWNAMES";
        if (column.Index != 0 || !hasUsualName || File.Count < FewestNumberedRows)
            return false;

        var first = column.Values[0];
        return first is 0 or 1 && Enumerable.Range(0, File.Count).All(i => column.Values[i] == first + i);
    }
}
