namespace EmFunctional.Files;

/// <summary>Finds the columns that say when each row of some sequences was.</summary>
/// <param name="file">The table.</param>
/// <param name="candidates">Its columns that have no other part.</param>
/// <param name="sequences">The rows of each sequence, in the file's order.</param>
internal sealed class TimeColumns(TableFile file, Column[] candidates, int[][] sequences)
{
    /// <summary>Gaps that differ by less than this share differ only by rounding.</summary>
    private const double RoundingShare = 1e-6;

    /// <summary>The first choice that never repeats in a sequence, or else the first that varies; or none.</summary>
    /// <param name="byNameOnly">Whether numbers must be called times to be taken for them.</param>
    public Column[] Find(bool byNameOnly)
    {
        var choices = Choices(byNameOnly)
            .Where(columns => sequences.Any(rows => rows.Length == 1 || Distinct(columns, rows) > 1));
        return choices.FirstOrDefault(columns => !Repeats(columns)) ?? choices.FirstOrDefault() ?? [];
    }

    /// <summary>Parquet may hold dates as strings.</summary>
    private static bool HoldsDates(Column column) =>
        column.Type == ColumnType.Date
        || (column.Stated == ColumnType.Text && Column.TypeOf(column.Contents) == ColumnType.Date);

    private static int Distinct(Column[] columns, int[] rows) =>
        rows.DistinctBy(row => string.Join(' ', columns.Select(column => column.Texts[row]))).Count();

    private IEnumerable<Column[]> Choices(bool byNameOnly)
    {
        var isTimeOfDay = candidates
            .Where(HoldsDates)
            .ToLookup(column => column.Texts is [[_, ':', ..] or [_, _, ':', ..], ..]);
        foreach (var date in isTimeOfDay[false])
        {
            yield return [date];
            yield return [date, .. isTimeOfDay[true].Take(1)];
        }

        if (Called("YEAR", "YR") is { } year && Called("MONTH", "MON", "QUARTER", "QTR") is { } part && Repeats([year]))
            yield return Called("DAY") is { } day ? [year, part, day] : [year, part];

        var isCalledTime = candidates
            .Where(column => !column.IsText)
            .ToLookup(column => ColumnRoles.IsNameOfTime(column.Name));
        var others = isTimeOfDay[true].Concat(isCalledTime[true].Where(Ticks)).Concat(candidates.Where(LabelsSteps));
        foreach (var column in byNameOnly ? others : others.Concat(isCalledTime[false].Where(StepsEvenly)))
            yield return [column];
    }

    /// <summary>Text such as FY2024 is the time even if it cannot be read, since it may be in any order.</summary>
    private bool LabelsSteps(Column column) =>
        ColumnRoles.IsNameOfTime(column.Name)
        && column.IsText
        && column.Texts.All(text => text?.Any(char.IsAsciiDigit) != false)
        && !Repeats([column]);

    private Column? Called(params string[] names) =>
        Array.Find(candidates, column => names.Contains(ColumnNames.Loose(column.Name)));

    private bool Repeats(Column[] columns) => sequences.Any(rows => Distinct(columns, rows) < rows.Length);

    private double[] Gaps(Column column)
    {
        var numbers = column.Numbers;
        return
        [
            .. sequences.SelectMany(rows =>
                rows.Zip(rows.Skip(1), (before, after) => numbers[after] - numbers[before])
            ),
        ];
    }

    /// <summary>Durations have the names of times too. Months or hours that come round again give no order.</summary>
    private bool Ticks(Column column)
    {
        var gaps = Gaps(column);
        var isMonotone = gaps.Length > 1 && (gaps.All(gap => gap > 0) || gaps.All(gap => gap < 0));
        var comesRound =
            ColumnNames.Loose(column.Name) is "SEASON" or "QUARTER" or "MONTH" or "WEEK" or "DAY" or "HOUR"
            && Repeats([column]);
        return isMonotone || (!comesRound && file.RoleOf(column, byNameOnly: true) == ColumnRole.Time);
    }

    private bool StepsEvenly(Column column) =>
        file.RoleOf(column, byNameOnly: true) != ColumnRole.Identifier
        && Gaps(column) is [var first, _, _, ..] gaps
        && gaps.All(gap => Math.Abs(gap - first) < RoundingShare * Math.Abs(first));
}
