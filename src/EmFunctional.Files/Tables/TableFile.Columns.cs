namespace EmFunctional.Files;

// Finding columns by name, and choosing them when none is named.
public sealed partial class TableFile
{
    /// <summary>The reason for leaving out a column that has no values.</summary>
    public const string Empty = "empty";

    /// <summary>The most of a cell that a message quotes, so that it stays readable.</summary>
    private const int LongestQuotation = 40;

    /// <summary>Fewer rows of text may well all differ and still be categories.</summary>
    private const int FewestNames = 10;

    /// <summary>Whether a column has this name, in any case and ignoring stray spaces.</summary>
    internal bool Has(string name) => Named(name).Length > 0;

    /// <summary>The column with a name; failing that, with a number from 1.</summary>
    /// <exception cref="EmException">There is none, or there are two.</exception>
    public Column Find(string name)
    {
        var named = Named(name);
        if (named is [var only])
            return only;
        if (Array.ConvertAll(named, column => Part.Columns.IndexOf(column) + 1) is [var first, var second, ..])
            throw Fault.Of($"Columns {first} and {second} of {Name} are both called {name}. Rename one.");

        // Names in a comment may not have been meant as such, so V1, V2 and so on still do.
        var place = Part.Layout?.HeaderIsComment == true ? name.TrimStart('V') : name;
        if (int.TryParse(place, out var number) && number >= 1 && number <= Columns.Count)
            return Columns[number - 1];
        throw Fault.Of($"{Name} has no column {name}; its columns are {Column.ListNames(Columns)}.");
    }

    /// <summary>The named columns, of which none may be named twice.</summary>
    public Column[] Find(string[] names)
    {
        var columns = Array.ConvertAll(names, Find);
        Fault.IfTooLargeUnpacked(columns.Sum(column => column.UnreadBytes), Name);
        if (columns.GroupBy(column => column.Name).FirstOrDefault(same => same.Count() > 1) is { } repeated)
            throw Fault.Of($"The column {repeated.Key} is given twice.");
        return columns;
    }

    /// <summary>The column, if every cell is a number or missing. Any other is refused.</summary>
    public Column Numeric(Column column)
    {
        var row = column.Contents.TextCount == 0 ? -1 : Array.FindIndex([.. column.Numbers], Cells.IsTextMark);
        if (row < 0)
            return column;

        var text = column.Texts[row] ?? "";
        var shown = text.Length > LongestQuotation ? text[..LongestQuotation] + "…" : text;
        var advice =
            !column.IsText && Cells.NumberLike().IsMatch(text) && text.AsSpan().ContainsAny('.', ',')
                ? "If its marks are meant, pass --decimal point or comma; the other mark then groups thousands."
                : "Mend it, or pass --missing if it stands for a missing value.";
        throw Fault.Of($"\"{shown}\" on {Part.Place(row)}, column {column.Name}, of {Name} is not a number. {advice}");
    }

    /// <summary>What a column is for.</summary>
    /// <param name="column">One of this table's.</param>
    /// <param name="byNameOnly">Whether values that merely count up are data, unless their name says otherwise.</param>
    internal ColumnRole RoleOf(Column column, bool byNameOnly = false)
    {
        if (column.Type == ColumnType.Date)
            return ColumnRole.Time;
        if (column.Heading.IsRowLabel)
            return ColumnRole.Identifier;

        var values = Enumerable.Range(0, RowCount).Select(row => column.Contents.Numbers[row]);
        if (!column.IsText)
            return ColumnRoles.Of(column.Name, values, Columns.Select(other => other.Name), byNameOnly);

        var namesEachRow = !byNameOnly && RowCount >= FewestNames && column.Texts.Distinct().Count() == RowCount;
        return namesEachRow || ColumnRoles.IsNameOfId(column.Name) ? ColumnRole.Identifier : ColumnRole.Measurement;
    }

    /// <summary>A note for each reason for which some columns are left out.</summary>
    public static IEnumerable<string> NotesOf(IEnumerable<(string Name, string? Reason)> columns) =>
        from column in columns
        where column.Reason is not null
        group column.Name by column.Reason into same
        select $"Columns left out as {same.Key}: {Column.ListNames(same)}.";

    /// <summary>The columns that there is no reason to leave out, with a note of the others.</summary>
    internal Column[] Kept((Column Column, string? Reason)[] reasons, Action<string> note)
    {
        foreach (var leftOut in NotesOf(reasons.Select(own => (own.Column.Name, own.Reason))))
            note(leftOut);

        // Looking the names up again refuses two columns of the same name.
        string[] names = [.. reasons.Where(own => own.Reason is null).Select(own => own.Column.Name)];
        return names.Length > 0 ? Find(names) : throw Fault.Of($"{Name} has no numeric column to fit.");
    }

    /// <summary>
    /// Each column with why it is not fitted by default, or null if it is. A lone one is always data.
    /// </summary>
    /// <param name="reserved">Columns that have another part to play.</param>
    /// <param name="withText">Whether categories are fitted too.</param>
    /// <param name="isWeighted">Whether the rows have weights, as the bins of a histogram have.</param>
    public (Column Column, string? Reason)[] ReasonsToLeaveOut(
        IEnumerable<Column?> reserved,
        bool withText = false,
        bool isWeighted = false
    )
    {
        string? ByKind(Column column) =>
            column switch
            {
                { Heading.IsRowLabel: true } => "row labels",
                { Type: ColumnType.Date } => "dates",
                { IsText: true } when !withText => "text",
                { IsEmpty: true } => Empty,
                { Heading.IsPastNames: true } when 2 * column.FilledCount < RowCount => "notes beside the table",
                _ => null,
            };

        var others = Columns.Where(column => !reserved.Contains(column)).ToArray();
        Fault.IfTooLargeUnpacked(others.Sum(column => withText || !column.IsText ? column.UnreadBytes : 0), Name);
        var isLone = others.Count(column => ByKind(column) is null) == 1;
        string? ByRole(Column column) =>
            (isLone ? ColumnRole.Measurement : RoleOf(column, byNameOnly: isWeighted)) switch
            {
                ColumnRole.Identifier => "row labels",
                ColumnRole.Time => "dates",
                _ => null,
            };

        return Array.ConvertAll(others, column => (column, ByKind(column) ?? ByRole(column)));
    }

    /// <summary>Refuses a matrix of covariances or correlations.</summary>
    internal void RequireRowsOfData()
    {
        if (SymmetricMatrix() is not null)
            throw Fault.Of(
                $"{Name} is a symmetric matrix, as of correlations. Give the rows that it came from; or for a factor analysis, their number in --rows."
            );
    }

    /// <summary>The columns of numbers, if they make a symmetric matrix, which may be given by one triangle.</summary>
    internal Column[]? SymmetricMatrix()
    {
        if (RowCount < 3 || RowCount > Columns.Count)
            return null;

        var matrix = Array.FindAll(Part.Columns, column => !column.IsText && !column.Heading.IsRowLabel);
        bool IsMirrored(int i, int j)
        {
            var (entry, mirror) = (matrix[i].Numbers[j], matrix[j].Numbers[i]);
            return i == j ? entry > 0 : entry == mirror || double.IsNaN(entry) != double.IsNaN(mirror);
        }

        var places = Enumerable.Range(0, RowCount);
        return matrix.Length == RowCount && places.All(i => places.All(j => IsMirrored(i, j))) ? matrix : null;
    }

    private Column[] Named(string name)
    {
        bool IsLoosely(string other) => other != "" && ColumnNames.Loose(other) == ColumnNames.Loose(name);

        Predicate<Column>[] tests =
        [
            column => column.Name == name.Trim(),
            column => IsLoosely(column.Name),
            column => column.Heading.Aliases.Any(IsLoosely),
        ];
        return tests.Select(test => Array.FindAll(Part.Columns, test)).FirstOrDefault(found => found.Length > 0, []);
    }
}
