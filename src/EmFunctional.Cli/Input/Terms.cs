using System.Collections.Immutable;

namespace EmFunctional.Cli;

/// <summary>
/// Turns columns of categories into numbers. Their levels are kept in the settings, so that new rows are coded alike.
/// </summary>
internal static class Terms
{
    /// <summary>Keeps a column's levels: in numerical order if all are numbers, and otherwise alphabetical.</summary>
    public static void LearnLevels(Table table, Column column, Settings settings)
    {
        var levels = table.Labels(column).OfType<string>().Distinct().Take(Limits.Levels + 1).ToArray();
        if (levels.Length > Limits.Levels)
        {
            throw new UsageException(
                $"Column {column.Name} has more than the limit of {Limits.Levels} different values. "
                    + "Is it a measurement or an identifier?"
            );
        }

        double? NumericalOrder(string level) => column.TextCount == 0 ? Arguments.Parse(level.Replace(',', '.')) : 0;

        var ordered = levels.OrderBy(NumericalOrder).ThenBy(level => level, StringComparer.Ordinal);
        settings[Settings.LevelsKey(column.Name)] = [.. ordered];
    }

    /// <summary>Keeps the levels of those predictors that are text, or that --factors names.</summary>
    public static void LearnPredictors(Table table, IEnumerable<Column> predictors, Settings settings)
    {
        var factors = table.Find(table.Arguments.List(Options.Factors));
        foreach (var column in predictors.Where(column => column.IsText || factors.Contains(column)))
        {
            LearnLevels(table, column, settings);

            var name = column.Name;
            var levels = settings[Settings.LevelsKey(name)];
            if (levels.Count < 2)
                throw new UsageException($"The predictor {name} is constant, so its coefficient cannot be estimated.");

            var note = $"The predictor {name} has {levels.Count} categories, each compared with {levels[0]}.";
            table.Arguments.Terminal.Note(note);
        }
    }

    /// <summary>The named predictors. One of categories becomes an indicator for every level but its first.</summary>
    public static Dataset Predictors(Table table, IEnumerable<string> names, Settings settings)
    {
        var columns = new List<(string Name, ImmutableArray<double> Values)>();
        foreach (var name in names)
        {
            if (!settings.TryGetValue(Settings.LevelsKey(name), out var levels))
            {
                columns.Add((name, table.Values(name)));
                continue;
            }

            var codes = Codes(table, name, settings);
            for (var level = 1; level < levels.Count; level++)
                columns.Add(($"{name}={levels[level]}", Indicator(codes, level)));
        }

        Limits.Require(columns.Count, Limits.FittedColumns, "predictors, counting indicators");
        return table.Dataset([.. columns]);
    }

    /// <summary>Each cell's place among the column's levels, from 0; NaN where it is missing.</summary>
    public static ImmutableArray<double> Codes(Table table, string name, Settings settings)
    {
        var levels = settings.Many(Settings.LevelsKey(name)).Distinct();
        var codeOfLevel = levels.Select((level, code) => (level, (double)code)).ToDictionary();

        double Code(string? label, int row)
        {
            if (label is null)
                return double.NaN;

            if (codeOfLevel.TryGetValue(label, out var code))
                return code;

            const string Fault = "is not one of the categories that were fitted.";
            throw table.Refusal(EmError.InvalidData.InRow($"\"{label}\"", row + 1, Fault, name));
        }

        var labels = table.Labels(table.Find(name));
        return [.. labels.Select(Code)];
    }

    /// <summary>1 where the code is that of the level and 0 elsewhere. A missing code stays missing.</summary>
    private static ImmutableArray<double> Indicator(ImmutableArray<double> codes, int level)
    {
        double Indicate(double code)
        {
            if (double.IsNaN(code))
                return code;

            return code == level ? 1 : 0;
        }

        return ImmutableArray.CreateRange(codes, Indicate);
    }
}
