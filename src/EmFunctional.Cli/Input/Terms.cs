using System.Collections.Immutable;

namespace EmFunctional.Cli;

/// <summary>What a saved fit needs besides its parameters: column names, options and the levels of categories.</summary>
internal sealed class Settings() : Dictionary<string, ValueList<string>>(StringComparer.Ordinal)
{
    public Settings(IReadOnlyDictionary<string, ValueList<string>> saved)
        : this()
    {
        foreach (var (key, values) in saved)
            this[key] = values;
    }

    public string[] Many(string key) =>
        TryGetValue(key, out var values)
            ? [.. values]
            : throw new UsageException($"The saved fit has no setting \"{key}\", which emfit --save writes.");

    public string One(string key) =>
        Many(key) is [var only]
            ? only
            : throw new UsageException($"The setting \"{key}\" of the saved fit is damaged.");

    public static ValueList<string> Names(IEnumerable<Column> columns) => [.. columns.Select(column => column.Name)];
}

/// <summary>Turns columns of categories into numbers. Their levels are kept in the settings, so that new rows are coded alike.</summary>
internal static class Terms
{
    /// <summary>Notes the levels of a column: in numerical order if all are numbers, and otherwise alphabetical.</summary>
    public static void Learn(Table table, Column column, Settings settings)
    {
        var levels = table.Labels(column).OfType<string>().Distinct().Take(Limits.Levels + 1).ToArray();
        if (levels.Length > Limits.Levels)
            throw new UsageException(
                $"Column {column.Name} has more than the limit of {Limits.Levels} different values. Is it a measurement or an identifier?"
            );
        settings[Key(column.Name)] =
        [
            .. levels
                .OrderBy(level => column.Texts == 0 ? Arguments.Parse(level.Replace(',', '.')) : 0)
                .ThenBy(level => level, StringComparer.Ordinal),
        ];
    }

    /// <summary>Notes the levels of those predictors that are text, or that --factors names.</summary>
    public static void LearnPredictors(Table table, IEnumerable<Column> predictors, Settings settings)
    {
        var factors = table.Find(table.Arguments.List(Options.Factors));
        foreach (var column in predictors.Where(column => column.IsText || factors.Contains(column)))
        {
            Learn(table, column, settings);
            var levels = settings[Key(column.Name)];
            if (levels.Count < 2)
                throw new UsageException(
                    $"The predictor {column.Name} is constant, so its coefficient cannot be estimated."
                );
            table.Arguments.Terminal.Note(
                $"The predictor {column.Name} has {levels.Count} categories, each compared with {levels[0]}."
            );
        }
    }

    /// <summary>The named predictors, each of categories as an indicator for every level but its first.</summary>
    public static Dataset Predictors(Table table, IEnumerable<string> names, Settings settings)
    {
        var columns = names
            .SelectMany(name =>
                !settings.TryGetValue(Key(name), out var levels)
                    ? [(name, table.Values(table.Numeric(table.Find(name))))]
                    : Indicators(name, levels, Codes(table, name, settings))
            )
            .ToArray();
        Limits.Require(columns.Length, Limits.FittedColumns, "predictors, counting indicators");
        return table.Dataset(columns);
    }

    /// <summary>Each cell's place among the column's levels, from 0.</summary>
    public static ImmutableArray<double> Codes(Table table, string name, Settings settings)
    {
        var codes = settings.Many(Key(name)).Distinct().Select((level, code) => (level, (double)code)).ToDictionary();
        return
        [
            .. table
                .Labels(table.Find(name))
                .Select(
                    (label, row) =>
                        label is null ? double.NaN
                        : codes.TryGetValue(label, out var code) ? code
                        : table.Unwrap<double>(
                            new EmError.InvalidData(
                                $"\"{label}\" in row {row + 1} of column {name} is not one of the categories that were fitted."
                            )
                            {
                                Row = row + 1,
                            }
                        )
                ),
        ];
    }

    public static string Key(string column) => $"levels of {column}";

    private static IEnumerable<(string, ImmutableArray<double>)> Indicators(
        string name,
        ValueList<string> levels,
        ImmutableArray<double> codes
    ) =>
        levels
            .Select((level, l) => ($"{name}={level}", ImmutableArray.CreateRange(codes, code => double.IsNaN(code)
                                ? code
                            : code == l ? 1.0
                            : 0)))
            .Skip(1);
}
