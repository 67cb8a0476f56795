using System.Collections.Immutable;
using System.Runtime.InteropServices;
using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>Some rows of a file, from which a command takes the columns that its model needs.</summary>
/// <param name="File">The file.</param>
/// <param name="Arguments">The options.</param>
/// <param name="Kept">The rows, or null for all.</param>
internal sealed record Table(TableFile File, Arguments Arguments, int[]? Kept = null)
{
    public int Count => Kept?.Length ?? File.Count;

    public Column? Weights => Arguments.Text(Options.Weights) is { } name ? Numeric(Find(name)) : null;

    public static Table Read(Arguments arguments) =>
        new(TableFile.Read(arguments.File(Options.File), arguments), arguments);

    /// <summary>The column with a name, in any case and ignoring stray spaces; failing that, with a number from 1.</summary>
    public Column Find(string name)
    {
        var exact = File.Columns.Where(column => column.Name == name.Trim()).ToArray();
        return (exact.Length > 0 ? exact : [.. File.Columns.Where(column => Key(column.Name) == Key(name))]) switch
        {
            [var only] => only,
            [var first, var second, ..] => throw new UsageException(
                $"Columns {first.Index + 1} and {second.Index + 1} of {File.Source.Name} are both called {name}. Rename one."
            ),
            _ when int.TryParse(name, out var number) && number >= 1 && number <= File.Columns.Length => File.Columns[
                number - 1
            ],
            _ => throw new UsageException(
                $"{File.Source.Name} has no column {name}; its columns are {Names(File.Columns)}."
            ),
        };
    }

    public bool Has(string name) => File.Columns.Any(column => Key(column.Name) == Key(name));

    /// <summary>The named columns, each once.</summary>
    public Column[] Find(string[] names)
    {
        var columns = Array.ConvertAll(names, Find);
        Limits.Require(columns.Length, Limits.FittedColumns, "columns to fit");
        return columns.GroupBy(column => column.Name).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new UsageException($"The column {twice.Key} is given twice.")
            : columns;
    }

    /// <summary>Those of --columns; by default every numeric column that has no other part to play, or with <paramref name="text"/> every column.</summary>
    public Column[] Chosen(bool text = false, params Column?[] others)
    {
        if (Arguments.Text(Options.Columns) is not null)
            return Find(Arguments.List(Options.Columns));
        var rest = File.Columns.Except([Weights, .. others]).OfType<Column>().ToArray();
        bool Counts(Column column) =>
            column.Index == 0
            && column.Name.ToUpperInvariant() is "X" or "...1" or "INDEX" or "ROWNAMES"
            && rest.Length > 1
            && File.Count > 2
            && column.Values[0] is 0 or 1
            && column.Values.Select((value, i) => value == column.Values[0] + i).All(same => same);
        var reasons = rest.ToLookup(column =>
            column.IsRowLabel || Counts(column) ? "row labels"
            : column.IsText && !text ? "text"
            : column.Numbers + column.Texts == 0 && File.Header?.Contains(column.Name) != true ? "empty"
            : ""
        );
        foreach (var left in reasons.Where(reason => reason.Key != ""))
            Arguments.Terminal.Note($"Columns left out as {left.Key}: {Names(left)}.");
        Limits.Require(reasons[""].Count(), Limits.FittedColumns, "columns to fit");
        return reasons[""].Any()
            ? Find([.. reasons[""].Select(column => column.Name)])
            : throw new UsageException($"{File.Source.Name} has no numeric column to fit.");
    }

    /// <summary>The column, if every cell is a number or missing.</summary>
    public Column Numeric(Column column) =>
        column.Texts == 0
            ? column
            : throw new UsageException(
                $"\"{column.FirstText.Text}\" on line {column.FirstText.Line}, column {column.Name}, of {File.Source.Name} is not a number. "
                    + (
                        column.LooksNumeric && column.FirstText.Text.IndexOfAny(['.', ',']) >= 0
                            ? "If its marks are meant, pass --decimal point or --decimal comma; the other mark then groups thousands."
                            : "Mend it, or pass --missing if it stands for a missing value."
                    )
            );

    /// <summary>The columns' numbers, with the rows' weights.</summary>
    public Dataset Numbers(IEnumerable<Column> columns) =>
        Dataset([.. columns.Select(column => (column.Name, Values(Numeric(column))))]);

    public Dataset Dataset((string Name, ImmutableArray<double> Values)[] columns)
    {
        var data = Models
            .Dataset.FromColumns(columns.Select(column => (IEnumerable<double>)column.Values))
            .WithNames(columns.Select(column => column.Name));
        return Weights is { } weights ? data.WithWeights(Values(weights)) : data;
    }

    public ImmutableArray<double> Values(Column column) =>
        Kept is null
            ? column.Values
            : ImmutableCollectionsMarshal.AsImmutableArray(Array.ConvertAll(Kept, row => column.Values[row]));

    public string?[] Labels(Column column)
    {
        var all = File.Labels(column);
        foreach (var doubt in Categories.Doubts(column.Name, all).Except(Arguments.Terminal.Notes))
            Arguments.Terminal.Note(doubt);
        return Kept is null ? all : Array.ConvertAll(Kept, row => all[row]);
    }

    /// <summary>The rows that miss none of these columns.</summary>
    public Table Complete(params Column[] columns) =>
        Keep(columns, (missing, _) => missing == 0, $"a value in {Names(columns, " or ")} is missing");

    /// <summary>The rows that have at least one of these columns.</summary>
    public Table Filled(Column[] columns) =>
        Keep(columns, (missing, all) => missing < all, $"they have no value in {Names(columns, " or ")}");

    public Table Take(IEnumerable<int> rows) => this with { Kept = [.. rows.Select(row => Kept?[row] ?? row)] };

    /// <summary>The value, or a usage error in which the library's row has become the file's line.</summary>
    public T Unwrap<T>(Either<EmError, T> result) =>
        result.TryGet(out var value, out var error)
            ? value
            : throw new UsageException(
                error is EmError.InvalidData { Row: { } row }
                && row <= Count
                && $"line {File.LineOf(Kept?[row - 1] ?? row - 1)}" is var line
                    ? $"{File.Source.Name}: {error.Message.Replace($"in row {row} of column", $"on {line} in column").Replace($"in row {row}", $"on {line}").Replace($"row {row}", line)}"
                    : error.Message
            );

    public static string Names(IEnumerable<Column> columns, string between = ", ") =>
        string.Join(between, columns.Take(20).Select(column => column.Name))
        + (columns.Count() > 20 ? $" and {columns.Count() - 20} more" : "");

    private static string Key(string name) => string.Concat(name.Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();

    private Table Keep(Column[] columns, Func<int, int, bool> keep, string reason)
    {
        var gaps = columns
            .Where(column => column.Numbers + column.Texts < File.Count)
            .Select(column =>
                column.Texts == 0
                    ? Values(column).Select(double.IsNaN).ToArray()
                    : Array.ConvertAll(Labels(column), label => label is null)
            )
            .ToArray();
        if (keep(gaps.Length, columns.Length))
            return this;
        var rows = Enumerable.Range(0, Count).ToLookup(row => keep(gaps.Count(gap => gap[row]), columns.Length));
        if (!rows[false].Any())
            return this;
        if (!rows[true].Any())
            throw new UsageException($"No row of {File.Source.Name} can be used, because {reason}.");
        Arguments.Terminal.Note(
            $"{rows[false].Count()} of {Count} rows were left out because {reason}; the first is on line {File.LineOf(Kept?[rows[false].First()] ?? rows[false].First())}."
        );
        return Take(rows[true]);
    }
}
