namespace EmFunctional;

/// <summary>Several schedules, each run from the same starts. It prints as a table with a row for each.</summary>
public sealed class ScheduleComparison<TParams>
{
    private readonly bool isTimed;

    internal ScheduleComparison(ValueList<ComparedSchedule<TParams>> rows, bool isTimed)
    {
        Rows = rows;
        this.isTimed = isTimed;
    }

    /// <summary>A row for each schedule, in their order.</summary>
    public ValueList<ComparedSchedule<TParams>> Rows { get; }

    private bool HasObjective => Rows.SelectMany(row => row.Runs).Any(run => run.Fit?.Objective is not null);

    /// <summary>The table as CSV, with a header and every digit. What does not exist is an empty cell.</summary>
    public string ToCsv()
    {
        var columns = Columns().ToArray();
        string[] Cells(ComparedSchedule<TParams> row) =>
            [
                CsvText(row.Schedule),
                .. columns.Select(column => Invariant($"{column.Value(row)}")),
                CsvText(row.Failure?.Message ?? ""),
            ];

        string[] header = ["schedule", .. columns.Select(column => column.Name), "reason"];
        string[][] lines = [header, .. Rows.Select(Cells)];
        return string.Concat(lines.Select(cells => string.Join(',', cells) + '\n'));
    }

    /// <summary>The table. A row with a failure ends with its reason.</summary>
    public override string ToString()
    {
        var columns = Columns().ToArray();
        string[] Cells(ComparedSchedule<TParams> row) =>
            [
                OnOneLine(row.Schedule),
                .. columns.Select(column => column.Value(row) is { } value ? column.Print(value) : "-"),
            ];

        string[] header = ["schedule", .. columns.Select(column => column.Name)];
        var lines = Text.Table([header, .. Rows.Select(Cells)]).Split('\n');
        string[] reasons = ["", .. Rows.Select(row => OnOneLine(row.Failure?.Message ?? ""))];
        return string.Join('\n', lines.Select((line, index) => $"{line}  {reasons[index]}".TrimEnd()));
    }

    private IEnumerable<Column> Columns()
    {
        yield return new("passes", row => row.Passes, Text.Number);
        if (isTimed)
            yield return new("seconds", row => row.Time?.TotalSeconds, seconds => Invariant($"{seconds:F6}"));
        if (HasObjective)
            yield return new("best objective", row => row.BestObjective, objective => Invariant($"{objective:G10}"));

        yield return new("reached", row => row.ShareReached, share => Invariant($"{share:0.#%}"));
        yield return new("converged", row => row.ConvergedRuns, Text.Number);
        yield return new("failures", row => row.FailedRuns, Text.Number);
    }

    private static string OnOneLine(string text) => text.ReplaceLineEndings(" ");

    /// <summary>Quoted if need be. A leading apostrophe keeps a spreadsheet from running it as a formula.</summary>
    private static string CsvText(string text)
    {
        var inert = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
        return inert.AsSpan().ContainsAny(",\"\n\r") ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }

    private sealed record Column(
        string Name,
        Func<ComparedSchedule<TParams>, double?> Value,
        Func<double, string> Print
    );
}
