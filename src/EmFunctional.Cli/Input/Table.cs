using System.Collections.Immutable;
using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>Some rows of a file, from which a command takes the columns that its model needs.</summary>
/// <param name="File">The file.</param>
/// <param name="Arguments">The options.</param>
/// <param name="Kept">The rows, by their place in the file from 0, with -1 for an absent step; or null for all.</param>
internal sealed record Table(TableFile File, Arguments Arguments, int[]? Kept = null)
{
    public int Count => Kept?.Length ?? File.RowCount;

    /// <summary>Whether the file is one shard. Its values alone must not decide what all the shards have to agree on.</summary>
    public bool IsShard { get; init; }

    public Column? Weights => Arguments.Text(Options.Weights) is { } name ? FindNumeric(name) : null;

    /// <summary>All the rows of the command's file, read as those of a saved fit or of --start were.</summary>
    public static Table Read(Arguments arguments, SavedFile? saved = null) =>
        new(
            InputFiles.Read(arguments.File(Options.File), arguments, (saved ?? SavedFile.Start(arguments))?.Settings),
            arguments
        );

    public bool Has(string name) => File.Has(name);

    public Column Find(string name) => File.Find(name);

    public Column[] Find(string[] names) => WithinLimit(File.Find(names));

    public Column Numeric(Column column) => File.Numeric(column);

    public Column FindNumeric(string name) => Numeric(Find(name));

    /// <summary>Those of --columns; by default the measurements, with a note of the others.</summary>
    /// <param name="withText">Whether columns of text are chosen by default too.</param>
    /// <param name="reserved">Columns that have another part to play, as the weights do.</param>
    public Column[] ChosenColumns(bool withText = false, params Column?[] reserved)
    {
        File.RequireRowsOfData();
        if (Arguments.Has(Options.Columns))
            return Find(Arguments.List(Options.Columns));

        var reasons = File.ReasonsToLeaveOut([Weights, .. reserved], withText, isWeighted: Weights is not null);
        return WithinLimit(File.Kept(reasons, Arguments.Terminal.Note));
    }

    /// <summary>The place of one of these rows among all those of the file. Both count from 0.</summary>
    public int RowInFile(int row) => Kept?[row] ?? row;

    /// <summary>The columns' numbers, with the rows' weights.</summary>
    public Dataset Numbers(IEnumerable<Column> columns) =>
        Dataset([.. columns.Select(column => (column.Name, Values(Numeric(column))))]);

    /// <summary>Columns with a value for each of these rows, with the rows' weights.</summary>
    public Dataset Dataset((string Name, ImmutableArray<double> Values)[] columns)
    {
        var values = columns.Select(column => (IEnumerable<double>)column.Values);
        var names = columns.Select(column => column.Name);
        var data = Models.Dataset.FromColumns(values).WithNames(names);
        var kind = WeightOptions.Kind(Arguments, Options.Weights);
        var weighted = Weights is { } weights ? data.WithWeights(Values(weights), kind) : data;
        if (weighted.WeightsAre == WeightKind.Sampling)
            WeightOptions.NoteSampling(Arguments);
        return weighted;
    }

    /// <summary>The numbers of the named column, which must have no text.</summary>
    public ImmutableArray<double> Values(string name) => Values(FindNumeric(name));

    /// <summary>The same, but all missing where the file has no such column.</summary>
    public ImmutableArray<double> ValuesOrMissing(string name)
    {
        if (Has(name))
            return Values(name);

        Arguments.Terminal.Note($"There is no column {name}, so it was taken as missing.");
        return [.. Enumerable.Repeat(double.NaN, Count)];
    }

    public ImmutableArray<double> Values(Column column) => column.NumbersIn(Kept);

    /// <summary>
    /// The column's cells as text, null where missing. Labels that look like one are noted, and stay apart: the
    /// genotypes Aa and aa differ only in case too.
    /// </summary>
    public string?[] Labels(Column column)
    {
        const string Consequence = "which are written differently and were taken as different categories.";
        static string Bare(string label) =>
            string.Concat(label.TrimEnd('.').Where(c => !char.IsWhiteSpace(c)).Select(Spelling.Narrow));

        var all = column.Texts;
        var spellings = all.OfType<string>().Distinct().GroupBy(Bare, StringComparer.OrdinalIgnoreCase);
        if (spellings.FirstOrDefault(alike => alike.Count() > 1)?.ToArray() is [var one, .., var other])
            Arguments.Terminal.Note($"Column {column} has both \"{one}\" and \"{other}\", {Consequence}");

        return Kept is null ? [.. all] : Array.ConvertAll(Kept, row => row < 0 ? null : all[row]);
    }

    /// <summary>The rows that miss none of these columns.</summary>
    public Table RowsWithAll(params Column[] columns) =>
        RowsMissingAtMost(0, columns, $"a value in {Column.ListNames(columns, " or ")} is missing");

    /// <summary>The rows that have at least one of these columns.</summary>
    public Table RowsWithAny(Column[] columns) =>
        RowsMissingAtMost(columns.Length - 1, columns, $"they have no value in {Column.ListNames(columns, " or ")}");

    /// <summary>Some of these rows, in the order given.</summary>
    public Table Take(IEnumerable<int> rows) => this with { Kept = [.. rows.Select(RowInFile)] };

    /// <summary>The value of a result that came from these rows. A failure is thrown as its refusal.</summary>
    public T Unwrap<T>(Either<EmError, T> result) =>
        result.TryGet(out var value, out var error) ? value : throw Refusal(error);

    /// <summary>The failure as a usage error. One that lies in a row names the file, and that row's line.</summary>
    public UsageException Refusal(EmError error)
    {
        var liesInTheseRows = error is EmError.InvalidData { Row: { } row } && row <= Count && RowInFile(row - 1) >= 0;
        if (!liesInTheseRows)
            return new(error.Describe(Arguments.Wording));

        var byLines = Arguments.Wording with { Place = PlaceInFile };
        return new($"{File.Name}: {error.Describe(byLines)}");
    }

    private static Column[] WithinLimit(Column[] columns)
    {
        Fault.IfAbove(columns.Length, Limits.FittedColumns, "columns to fit");
        return columns;
    }

    /// <summary>Where a row is, for the reader of the file. The library counts rows from 1.</summary>
    private string PlaceInFile(int row, string? column) =>
        $"on {LineOf(row - 1)}{(column is null ? "" : $" in column {column}")}";

    public string LineOf(int row) => File.Part.Place(RowInFile(row));

    /// <summary>Leaves out the rows that miss more of the columns than that, with a note of the reason.</summary>
    private Table RowsMissingAtMost(int mostMissing, Column[] columns, string reason)
    {
        var gaps = columns.Where(column => column.FilledCount < File.RowCount).Select(MissingCells).ToArray();
        if (gaps.Length <= mostMissing)
            return this;

        bool IsUsable(int row) => gaps.Count(isMissing => isMissing[row]) <= mostMissing;

        var byUse = Enumerable.Range(0, Count).ToLookup(IsUsable);
        var usable = byUse[true];
        var leftOut = byUse[false];
        if (!leftOut.Any())
            return this;
        if (!usable.Any())
            throw new UsageException($"No row of {File.Name} can be used, because {reason}.");

        Arguments.Terminal.Note(
            $"{leftOut.Count()} of {Count} rows were left out because {reason}; "
                + $"the first is on {LineOf(leftOut.First())}."
        );
        return Take(usable);
    }

    /// <summary>For each row, whether its cell is missing. Text is NaN too, so it has to be read again.</summary>
    private bool[] MissingCells(Column column) =>
        column.IsText || column.Contents.TextCount > 0
            ? Array.ConvertAll(Labels(column), label => label is null)
            : [.. Values(column).Select(double.IsNaN)];
}
