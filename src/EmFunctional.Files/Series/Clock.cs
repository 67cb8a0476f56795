using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>The columns that say when each row was, and the times in them.</summary>
/// <param name="Columns">One of dates or of numbers, or those of a date's parts.</param>
/// <param name="Times">Each row's time, as a <see cref="Calendar"/> counts it; NaN where it has none.</param>
/// <param name="AreDates">Whether they are dates.</param>
internal sealed partial record Clock(Column[] Columns, double[] Times, bool AreDates)
{
    public static Clock Read(TableFile file, Column[] columns)
    {
        if (columns is [{ IsText: false } only] && !HoldsDatesAsDigits(only))
            return new(columns, [.. file.Numeric(only).Numbers], AreDates: false);

        string?[] texts = [.. Enumerable.Range(0, file.RowCount).Select(row => TextOf(columns, row))];
        string Cell(int row) => $"\"{texts[row]}\" on {file.Part.Place(row)}, column {columns[0].Name}, of {file.Name}";

        bool[] orders = file.Options.DayFirst is { } given ? [given] : [true, false];
        var readings = Array.ConvertAll(orders, dayFirst => LeadingTimes(texts, new(dayFirst)));
        var longest = readings.MaxBy(times => times.Length)!;
        if (longest.Length == 0 && NumbersInLabels(texts) is { } numbers)
            return new(columns, numbers, AreDates: false);
        if (longest.Length < texts.Length)
            throw Fault.Of($"{Cell(longest.Length)} cannot be read as a date. Mend it, or pass --time none.");

        var agreed = readings
            .Where(times => times.Length == texts.Length)
            .Min(times => times.CommonPrefixLength(longest));
        if (agreed < texts.Length)
            throw Fault.Of($"{Cell(agreed)} is ambiguous. Pass --dates day-first or --dates month-first.");
        return new(columns, Calendar.AtLocalMidnights(longest), AreDates: true);
    }

    /// <summary>A time as a cell for each of the columns.</summary>
    public object?[] CellsOf(double time)
    {
        if (double.IsNaN(time))
            return new object?[Columns.Length];
        if (!AreDates)
            return [Cells.Parse(Invariant($"{time:G14}"))];

        var date = Calendar.DateOf(time);
        object?[] parts = [date.Year, IsQuarter(Columns[^1]) ? (date.Month + 2) / 3 : date.Month, date.Day];
        return Columns switch
        {
            [_] => [Spelling.OfValue(date)],
            [{ IsText: true }, _] => [Spelling.OfValue(date.Date), Invariant($"{date:HH:mm:ss}")],
            _ => parts[..Columns.Length],
        };
    }

    /// <summary>Numbers such as 20240131 or 202401 are dates only under such a name.</summary>
    private static bool HoldsDatesAsDigits(Column column) =>
        ColumnNames.Loose(column.Name) is "DATE" or "MONTH" or "DAY"
        && column.Numbers.All(number => number is >= 1e5 and < 3e7 or double.NaN);

    /// <summary>The times of the cells before the first that is no date.</summary>
    private static double[] LeadingTimes(string?[] texts, Dates dates)
    {
        double? TimeOf(string? text) =>
            text is null ? double.NaN
            : dates.Parse(text) is { } date ? Calendar.TimeOf(date)
            : null;

        return [.. texts.Select(TimeOf).TakeWhile(time => time is not null).OfType<double>()];
    }

    /// <summary>The numbers in labels that are otherwise alike, such as "Week 3", FY2024 or 2024/25.</summary>
    private static double[]? NumbersInLabels(string?[] texts)
    {
        var labels = Array.ConvertAll(texts, text => NumberedLabel().Match(text ?? ""));
        var areAlike = labels.All(label =>
            label.Success && label.Groups["word"].Value == labels[0].Groups["word"].Value
        );
        return areAlike ? Array.ConvertAll(labels, label => Cells.Parse(label.Groups["number"].Value)!.Value) : null;
    }

    [GeneratedRegex(@"^(?<word>\D*)((?<number>[0-9]+)\D*|(?<number>[0-9]{4})[-/–][0-9]{2,4})$")]
    private static partial Regex NumberedLabel();

    private static bool IsQuarter(Column column) => ColumnNames.Loose(column.Name) is ['Q', ..];

    private static string? TextOf(Column[] columns, int row)
    {
        var cells = Array.ConvertAll(columns, column => column.Texts[row]);
        if (cells.Contains(null))
            return null;
        if (columns is [_, var second] && IsQuarter(second))
            return $"{cells[0]}Q{cells[1]!.TrimStart('Q', 'q')}";
        return string.Join(columns[0].IsText ? ' ' : '-', cells);
    }
}
