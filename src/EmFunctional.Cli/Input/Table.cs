using System.Collections.Immutable;
using System.Runtime.InteropServices;
using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>Some rows of a file, from which a command takes the columns that its model needs.</summary>
/// <param name="File">The file.</param>
/// <param name="Arguments">The options.</param>
/// <param name="Kept">The rows, by their place in the file from 0; or null for all.</param>
internal sealed partial record Table(TableFile File, Arguments Arguments, int[]? Kept = null)
{
    public int Count => Kept?.Length ?? File.Count;

    private string FileName => File.Source.Name;

    /// <summary>All the rows of the command's file.</summary>
    public static Table Read(Arguments arguments)
    {
        var file = TableFile.Read(arguments.File(Options.File), arguments);
        if (arguments.Has(Options.Sheet) && file.Source.Format != TableFormat.Workbook)
            throw new UsageException($"{Options.Sheet.Name} is for a workbook, and {file.Source.Name} is not one.");

        return new(file, arguments);
    }

    /// <summary>The place of one of these rows among all those of the file. Both count from 0.</summary>
    public int RowInFile(int row) => Kept?[row] ?? row;

    /// <summary>The columns' numbers, with the rows' weights.</summary>
    public Dataset Numbers(IEnumerable<Column> columns)
    {
        var named = columns.Select(column => (column.Name, Values(Numeric(column))));
        return Dataset([.. named]);
    }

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

    public ImmutableArray<double> Values(Column column)
    {
        if (Kept is null)
            return column.Values;

        var values = Array.ConvertAll(Kept, row => column.Values[row]);
        return ImmutableCollectionsMarshal.AsImmutableArray(values);
    }

    /// <summary>The column's cells as text, null where missing. Any doubt about them is noted once.</summary>
    public string?[] Labels(Column column)
    {
        var all = File.Labels(column);
        foreach (var doubt in Categories.Doubts(column.Name, all).Except(Arguments.Terminal.Notes))
            Arguments.Terminal.Note(doubt);

        return Kept is null ? all : Array.ConvertAll(Kept, row => all[row]);
    }

    /// <summary>The rows that miss none of these columns.</summary>
    public Table RowsWithAll(params Column[] columns)
    {
        var names = Column.ListNames(columns, between: " or ");
        return RowsMissingAtMost(0, columns, $"a value in {names} is missing");
    }

    /// <summary>The rows that have at least one of these columns.</summary>
    public Table RowsWithAny(Column[] columns)
    {
        var names = Column.ListNames(columns, between: " or ");
        return RowsMissingAtMost(columns.Length - 1, columns, $"they have no value in {names}");
    }

    /// <summary>Some of these rows, in the order given.</summary>
    public Table Take(IEnumerable<int> rows) => this with { Kept = [.. rows.Select(RowInFile)] };

    /// <summary>The value of a result that came from these rows. A failure is thrown as its refusal.</summary>
    public T Unwrap<T>(Either<EmError, T> result) =>
        result.TryGet(out var value, out var error) ? value : throw Refusal(error);

    /// <summary>The failure as a usage error. One that lies in a row names the file, and that row's line.</summary>
    public UsageException Refusal(EmError error)
    {
        var liesInTheseRows = error is EmError.InvalidData { Row: { } row } && row <= Count;
        if (!liesInTheseRows)
            return new(error.Describe(Arguments.Wording));

        var byLines = Arguments.Wording with { Place = PlaceInFile };
        return new($"{FileName}: {error.Describe(byLines)}");
    }

    /// <summary>Where a row is, for the reader of the file. The library counts rows from 1.</summary>
    private string PlaceInFile(int row, string? column)
    {
        var line = LineOf(row - 1);
        return column is null ? $"on line {line}" : $"on line {line} in column {column}";
    }

    private int LineOf(int row) => File.LineOf(RowInFile(row));

    /// <summary>Leaves out the rows that miss more of the columns than that, with a note of the reason.</summary>
    private Table RowsMissingAtMost(int mostMissing, Column[] columns, string reason)
    {
        var gaps = columns.Where(column => column.FilledCount < File.Count).Select(MissingCells).ToArray();
        if (gaps.Length <= mostMissing)
            return this;

        bool IsUsable(int row) => gaps.Count(isMissing => isMissing[row]) <= mostMissing;

        var byUse = Enumerable.Range(0, Count).ToLookup(IsUsable);
        var usable = byUse[true];
        var leftOut = byUse[false];
        if (!leftOut.Any())
            return this;
        if (!usable.Any())
            throw new UsageException($"No row of {FileName} can be used, because {reason}.");

        Arguments.Terminal.Note(
            $"{leftOut.Count()} of {Count} rows were left out because {reason}; "
                + $"the first is on line {LineOf(leftOut.First())}."
        );
        return Take(usable);
    }

    /// <summary>For each row, whether its cell is missing. Text is NaN too, so it has to be read again.</summary>
    private bool[] MissingCells(Column column)
    {
        if (column.TextCount == 0)
            return Values(column).Select(double.IsNaN).ToArray();

        return Array.ConvertAll(Labels(column), label => label is null);
    }
}
