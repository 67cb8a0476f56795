namespace EmFunctional.Cli;

/// <summary>The table and the curves that several --schedule options add to a report.</summary>
internal static class ComparisonReport
{
    /// <summary>The curves of more starts than this would hide each other.</summary>
    private const int MostStarts = 20;

    /// <summary>A longer name in the legend would leave the curves no room.</summary>
    private const int LongestName = 24;

    /// <summary>JSON has every column but the time. A reader is spared the reasons when there are none.</summary>
    public static Section Table<TParams>(ScheduleComparison<TParams> comparison, Arguments arguments)
    {
        var isJson = arguments.Flag(Options.Json);
        var hasReasons = isJson || comparison.Rows.Any(row => row.Failure is not null);

        IEnumerable<(string Field, object? Value)> Cells(ComparedSchedule<TParams> row)
        {
            yield return ("schedule", row.Schedule);
            yield return ("starts", row.Runs.Count);
            yield return ("passes", row.Passes);
            if (!isJson)
                yield return ("seconds", row.Time?.TotalSeconds);
            yield return ("bestObjective", row.BestObjective);
            yield return ("reached", row.ShareReached);
            yield return ("converged", row.ConvergedRuns);
            yield return ("failures", row.FailedRuns);
            if (hasReasons)
                yield return ("reason", row.Failure?.Describe(arguments.Wording));
        }

        const string Title = "Schedules as written, from the same starts (median cost, and share that reach the best)";
        string[] fields = [.. Cells(comparison.Rows[0]).Select(cell => cell.Field)];
        var rows = comparison.Rows.Select(row => Cells(row).Select(cell => cell.Value).ToArray());
        return new("comparison", Title, fields, [.. rows]) { EndsInProse = hasReasons };
    }

    /// <summary>A colour for each schedule, and a line for each of its first starts.</summary>
    public static Figure Curves<TParams>(ScheduleComparison<TParams> comparison)
    {
        var plot = new Plot("log₁₀ of the passes over the data", "log₁₀ of the distance from the best");
        foreach (var (index, row) in comparison.Rows.Index())
        {
            var curves = row
                .Runs.Take(MostStarts)
                .SelectMany(run =>
                    run.Curve.Where(point => point.Distance > 0)
                        .Select(point => (Math.Log10(point.Passes), Math.Log10(point.Distance)))
                        .Append((double.NaN, double.NaN))
                );
            plot.AddLine(
                curves,
                Plot.Colour(index),
                thickness: 1.2,
                row.Schedule.Length > LongestName ? $"{row.Schedule[..LongestName]}…" : row.Schedule
            );
        }
        return plot.ToFigure("Convergence of each schedule");
    }
}
