namespace EmFunctional.Files;

/// <summary>The rows of a table as independent sequences, each in order of time.</summary>
/// <param name="Sequences">The rows of each, with <see cref="Absent"/> for a step that the table lacks.</param>
/// <param name="Ids">The column that tells them apart, if there is one.</param>
/// <param name="Clock">The times, unless the rows are in the file's order.</param>
/// <param name="Calendar">Their steps, if they show any.</param>
internal sealed record Timeline(int[][] Sequences, Column? Ids, Clock? Clock = null, Calendar? Calendar = null)
{
    public const int Absent = -1;

    /// <summary>
    /// Any times lie on a fine enough calendar. They show one only if this share of their gaps is one step.
    /// </summary>
    private const double LeastShareOfSingleSteps = 0.25;

    /// <summary>More absent steps than this come from a mistyped date.</summary>
    private const int MostAbsentSteps = 10_000_000;

    /// <summary>The columns that have been given a part.</summary>
    public Column[] Columns => [.. Clock?.Columns ?? [], .. new[] { Ids }.OfType<Column>()];

    /// <param name="file">The table. Rows that have no sequence are left out.</param>
    /// <param name="ids">The column that tells sequences apart.</param>
    /// <param name="time">The columns of the time, none for the file's order, or null to find them.</param>
    /// <param name="fitted">The columns that were asked for, which are no times.</param>
    /// <param name="known">The calendar of an earlier fit.</param>
    public static Timeline Of(TableFile file, Column? ids, Column[]? time, Column[] fitted, Calendar? known = null)
    {
        var byId = Enumerable.Range(0, file.RowCount).GroupBy(row => ids is null ? "" : ids.Texts[row]);
        int[][] sequences = [.. byId.Where(rows => rows.Key is not null).Select(rows => rows.ToArray())];

        // A lone column is data.
        var others = Array.FindAll(file.Part.Columns, column => column != ids);
        Column[] candidates = others.Length > 1 ? [.. others.Except(fitted)] : [];
        time ??= new TimeColumns(file, candidates, sequences).Find(byNameOnly: fitted.Length > 0);
        if (time is [])
            return new(sequences, ids);

        // A row with nothing at all in it is no step.
        var clock = Clock.Read(file, time);
        bool IsStep(int row) => !double.IsNaN(clock.Times[row]) || others.Any(column => column.Texts[row] is not null);
        var ordered = sequences.Select(rows => rows.Where(IsStep).OrderBy(row => clock.Times[row]).ToArray());
        return new Timeline([.. ordered.Where(rows => rows.Length > 0)], ids, clock).OnCalendar(file, known);
    }

    /// <summary>The same rows with the absent steps between them.</summary>
    private Timeline OnCalendar(TableFile file, Calendar? known)
    {
        var (columns, times, areDates) = Clock!;
        EmException Refusal(int row, string fault)
        {
            var subject = $"The time in {Column.ListNames(columns)} on {file.Part.Place(row)} of {file.Name}";
            return Fault.Of($"{subject} {fault}, or pass --time none for the file's order.");
        }

        (int Before, int After)[] pairs = [.. Sequences.SelectMany(rows => rows.Zip(rows.Skip(1)))];
        foreach (var row in Sequences.SelectMany(rows => rows).Where(row => !double.IsFinite(times[row])))
            throw Refusal(row, "is missing. Fill it in");
        foreach (var (before, after) in pairs.Where(pair => times[pair.Before] == times[pair.After]))
            throw Refusal(after, $"repeats that on {file.Part.Place(before)}. Tell the series apart with --sequence");

        var isKnown = known is not null && (known.Unit != TimeUnit.Number) == areDates;
        double[] TimesOf(int[] rows) => Array.ConvertAll(rows, row => times[row]);
        if ((isKnown ? known : Calendar.Of(Array.ConvertAll(Sequences, TimesOf), areDates)) is not { } calendar)
            return this;

        double Steps(int before, int after) =>
            calendar.StepsBetween(times[before], times[after]) ?? double.PositiveInfinity;
        var steps = Array.ConvertAll(pairs, pair => Steps(pair.Before, pair.After));
        var isSparse = !isKnown && steps.Count(1) < LeastShareOfSingleSteps * steps.Length;
        if (isSparse || steps.Sum() - steps.Length > MostAbsentSteps)
        {
            var (before, after) = pairs[steps.IndexOf(steps.Max())];
            var earlier = file.Part.Place(before);
            throw Refusal(after, $"and that on {earlier} fit no calendar in steps of {calendar}. Make them regular");
        }

        IEnumerable<int> UpTo(int before, int after) =>
            Enumerable.Repeat(Absent, (int)Steps(before, after) - 1).Append(after);
        int[] WithAbsent(int[] rows) => [rows[0], .. rows.Zip(rows.Skip(1), UpTo).SelectMany(stretch => stretch)];
        return this with { Sequences = Array.ConvertAll(Sequences, WithAbsent), Calendar = calendar };
    }
}
