using System.CommandLine;
using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>The columns that emfit impute models, and the values that it may put into each.</summary>
internal sealed class ImputedColumns
{
    private const string FittedRowsKey = "fittedRows";

    public static readonly Option<string[]> Bounds = new("--bounds")
    {
        HelpName = "income=0:,score=-3:3",
        Description = "Keep a column's draws between bounds, of which one may be left open. May be repeated.",
    };

    public static readonly Option<string> Factors = Options.Value(
        "--factors",
        "a,b",
        "Columns of categories: numbers that are codes, or text that is not chosen by default."
    );

    /// <summary>Unasked, text with more different values than this is not taken for categories.</summary>
    private const int MostDefaultCategories = 100;

    /// <summary>Nor is text with fewer rows than this for each different value, as names and remarks have.</summary>
    private const int FewestRowsPerCategory = 3;

    /// <summary>The setting that names the redundant columns and indicators.</summary>
    private const string SetAside = "set aside";

    private readonly Table table;

    public ImputedColumns(Table table)
    {
        this.table = table;
        var factors = table.Find(table.Arguments.List(Factors));
        var chosen = Choose(factors);
        var bounds = ReadBounds(chosen);

        Columns = WithoutConstants(chosen);
        Settings = new Settings { ["columns"] = Settings.Names(Columns) };
        foreach (var column in Columns.Where(column => column.IsText || factors.Contains(column)))
            LearnCategories(column);

        Data = WithoutRedundant(Terms.Predictors(table, Settings["columns"], Settings));
        Allowed = [.. Columns.Select(column => RuleFor(column, bounds)).OfType<AllowedValues>()];
        if (UnseenCategories().FirstOrDefault() is { } doubt)
            table.Arguments.Terminal.Note(doubt);
    }

    /// <summary>The columns of new rows, under a saved model.</summary>
    public ImputedColumns(Table table, Settings saved)
    {
        this.table = table;
        Settings = saved;
        Data = InModel(Terms.Predictors(table, saved.Many("columns"), saved), saved);

        var isModelled = table
            .Find(saved.Many("columns"))
            .ToLookup(column => CodeNames(column).All(Data.Names.Contains));
        Columns = [.. isModelled[true]];
        if (isModelled[false].Where(column => column.FilledCount < table.Count).ToArray() is [_, ..] gaps)
            table.Arguments.Terminal.Note(
                $"The gaps in {Column.ListNames(gaps)} stay, since the model set it aside as redundant."
            );

        AllowedValues? Rule(Column column) =>
            LevelsOf(column) is null
                ? SavedRange.Read(saved, column.Name)?.Rule(column.Name)
                : AllowedValues.Categories(CodeNames(column));
        Allowed = [.. Columns.Select(Rule).OfType<AllowedValues>()];
    }

    /// <summary>The columns of the file that are in the model.</summary>
    public Column[] Columns { get; }

    /// <summary>Their names, and the levels of those that are categories.</summary>
    public Settings Settings { get; }

    /// <summary>
    /// Their numbers, less any that are redundant. A column of categories is an indicator for every level but its
    /// first.
    /// </summary>
    public Dataset Data { get; }

    public AllowedValues[] Allowed { get; }

    /// <summary>The coded columns, less those that the settings set aside.</summary>
    public static Dataset InModel(Dataset coded, Settings settings) =>
        coded.Select([.. coded.Names.Except(settings.GetValueOrDefault(SetAside, []))]);

    /// <summary>The rows behind the least known column of a saved fit; null in a file that does not say.</summary>
    public static double? FittedRows(Settings saved) =>
        saved.GetValueOrDefault(FittedRowsKey)?.Select(Arguments.Parse).ToArray() switch
        {
            null => null,
            [> 0 and var rows] => rows,
            _ => throw Settings.Damaged(FittedRowsKey),
        };

    /// <summary>The settings, with the range of each column of numbers, by which new rows are filled.</summary>
    public Settings WithRanges()
    {
        var fewest = Data
            .Names.Select((_, j) => Enumerable.Range(0, Data.RowCount).Count(i => !double.IsNaN(Data[i, j])))
            .Min();
        var worth =
            Data.WeightsAre == WeightKind.Counts && Data.Weights is not null ? Data.Weights.Sum() / Data.RowCount : 1;
        var all = new Settings(Settings) { [FittedRowsKey] = [Invariant($"{fewest * worth}")] };
        var bounds = ReadBounds(table.File.Columns.ToArray());
        foreach (var column in Columns.Where(column => LevelsOf(column) is null))
        {
            double[] allowed =
            [
                .. ObservedValues(column).Where(value => bounds.GetValueOrDefault(column)?.Excludes(value) != true),
            ];
            if (allowed.Length > 1)
                SavedRange.Of(allowed).AddTo(all, column.Name);
        }
        return all;
    }

    /// <summary>For a row, the text to put into a column's cell, or null if the cell is not missing.</summary>
    /// <param name="column">One of <see cref="Columns"/> that has a gap.</param>
    /// <param name="completed">A completed copy of <see cref="Data"/>.</param>
    public Func<int, string?> DrawnCells(Column column, Dataset completed)
    {
        var names = CodeNames(column);
        var observed = Data.Select(names);
        var drawn = completed.Select(names);
        var levels = LevelsOf(column);
        var range = SavedRange.Read(Settings, column.Name);

        string Text(int row)
        {
            if (levels is null)
                return (range?.Nearest(drawn[row, 0]) ?? drawn[row, 0])
                    .ToString(CultureInfo.InvariantCulture)
                    .Replace('.', table.File.Part.Layout?.Cells.Decimal ?? '.');

            // No indicator is on for the first level.
            return levels[drawn.Row(row).AsSpan().IndexOf(1.0) + 1];
        }

        return row => double.IsNaN(observed[row, 0]) ? Text(row) : null;
    }

    private ValueList<string>? LevelsOf(Column column) => Settings.GetValueOrDefault(Settings.LevelsKey(column.Name));

    /// <summary>The names in <see cref="Data"/> of a column's numbers, or of its indicators.</summary>
    private string[] CodeNames(Column column) =>
        LevelsOf(column) is { } levels
            ? [.. levels.Skip(1).Select(level => Terms.IndicatorName(column.Name, level))]
            : [column.Name];

    /// <summary>
    /// Those of --columns, or by default all that could inform the draws, as a year can; and those of --factors.
    /// </summary>
    private Column[] Choose(Column[] factors)
    {
        if (table.Arguments.Has(Options.Columns))
            return [.. table.ChosenColumns().Union(factors)];

        var file = table.File;
        bool Informs(Column column) =>
            factors.Contains(column)
            || (
                column.IsText
                    ? HoldsCategories(column)
                    : !column.IsEmpty && file.RoleOf(column, byNameOnly: true) == ColumnRole.Time
            );

        file.RequireRowsOfData();
        var reasons = file.ReasonsToLeaveOut([table.Weights], isWeighted: true);
        return file.Kept(
            [.. reasons.Select(own => Informs(own.Column) ? (own.Column, null) : own)],
            table.Arguments.Terminal.Note
        );
    }

    private static bool HoldsCategories(Column column)
    {
        var levels = column.Texts.OfType<string>().Distinct().Count();
        return levels is > 1 and <= MostDefaultCategories && column.FilledCount >= FewestRowsPerCategory * levels;
    }

    /// <summary>A complete constant column has nothing to draw, and says nothing of the others.</summary>
    private Column[] WithoutConstants(Column[] chosen)
    {
        bool IsCompleteAndConstant(Column column)
        {
            if (column.FilledCount < table.Count)
                return false;

            var hasText = column.Contents.TextCount > 0;
            return hasText ? table.Labels(column).Distinct().Count() == 1 : ObservedValues(column).Take(2).Count() == 1;
        }

        var constant = Array.FindAll(chosen, IsCompleteAndConstant);
        if (constant.Length == chosen.Length)
            throw new UsageException($"There is nothing to impute: {Column.ListNames(chosen)} never vary.");
        if (constant.Length > 0)
            table.Arguments.Terminal.Note($"Columns copied as constant: {Column.ListNames(constant)}.");

        return [.. chosen.Except(constant)];
    }

    private Dataset WithoutRedundant(Dataset all)
    {
        var redundant = table.Unwrap(MultivariateNormal.RedundantColumns(all));
        if (redundant.Count == 0)
            return all;

        Settings[SetAside] = redundant;
        table.Arguments.Terminal.Note(
            $"Set aside, since they follow from other complete columns: {string.Join(", ", redundant)}."
        );
        return InModel(all, Settings);
    }

    /// <summary>The different numbers of a column.</summary>
    private IEnumerable<double> ObservedValues(Column column) =>
        table.Values(column).Where(x => !double.IsNaN(x)).Distinct();

    private void LearnCategories(Column column)
    {
        Terms.LearnLevels(table, column, Settings);
        if (LevelsOf(column)!.Count < 2)
            throw new UsageException($"Column {column.Name} has fewer than two categories. Leave it out.");
    }

    /// <summary>
    /// If no row of a category has some column, the data say nothing of that column there.
    /// </summary>
    private IEnumerable<string> UnseenCategories()
    {
        foreach (var categories in Columns.Where(column => LevelsOf(column) is not null))
        {
            var labels = table.Labels(categories);
            foreach (var other in Columns.Where(column => column.FilledCount < table.Count))
            {
                var values = Data.Select(CodeNames(other));
                var seen = labels.Where((_, row) => !double.IsNaN(values[row, 0])).OfType<string>();
                foreach (var level in LevelsOf(categories)!.Except(seen))
                {
                    yield return $"No row where {categories.Name} is {level} has a value of {other.Name}, "
                        + "so the draws of it there are guesses, which vary widely between the files.";
                }
            }
        }
    }

    /// <summary>Null for a column that may take any value, or that misses none.</summary>
    private AllowedValues? RuleFor(Column column, Dictionary<Column, Interval> bounds)
    {
        var name = column.Name;
        var interval = bounds.GetValueOrDefault(column);
        var levels = LevelsOf(column);
        if (levels is not null && interval is not null)
            throw new UsageException($"Column {name} holds categories, so it takes no --bounds.");
        if (column.FilledCount == table.Count)
            return null;

        var outside = interval is null ? 0 : table.Values(column).Count(interval.Excludes);
        var categories = levels?.Count ?? ObservedValues(column).Take(3).Count();
        if (levels is not null || (categories == 2 && outside == 0))
        {
            table.Arguments.Terminal.Note($"Column {name} is imputed from its own {categories} values.");
            return AllowedValues.Categories(CodeNames(column));
        }

        if (outside > 0)
            table.Arguments.Terminal.Note($"{outside} observed values of {name} are outside --bounds, and were kept.");
        return interval is null ? null : AllowedValues.Between(name, interval.Lower, interval.Upper);
    }

    private Dictionary<Column, Interval> ReadBounds(Column[] chosen)
    {
        var bounds = new Dictionary<Column, Interval>();
        foreach (var item in table.Arguments.Repeated(Bounds).SelectMany(list => list.Split(',')))
        {
            var equals = item.LastIndexOf('=');
            if (equals < 1 || Interval.Parse(item[(equals + 1)..]) is not { } interval)
            {
                throw new UsageException(
                    $"--bounds takes column=low:high with low below high, or one of them left out, not \"{item}\"."
                );
            }

            var column = table.Find(item[..equals]);
            if (!chosen.Contains(column))
                throw new UsageException($"--bounds names {column.Name}, which is not among the imputed columns.");
            if (!bounds.TryAdd(column, interval))
                throw new UsageException($"--bounds names {column.Name} twice.");
        }
        return bounds;
    }

    private sealed record Interval(double Lower, double Upper)
    {
        /// <summary>From "low:high", "low:" or ":high". Null for anything else, and for an empty interval.</summary>
        public static Interval? Parse(string text)
        {
            if (text.Split(':', StringSplitOptions.TrimEntries) is not [var low, var high] || low + high == "")
                return null;

            var lower = low == "" ? double.NegativeInfinity : Arguments.Parse(low);
            var upper = high == "" ? double.PositiveInfinity : Arguments.Parse(high);
            return lower < upper ? new(lower.Value, upper.Value) : null;
        }

        public bool Excludes(double value) => value < Lower || value > Upper;
    }
}
