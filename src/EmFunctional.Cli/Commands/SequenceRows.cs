using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The rows of a table as independent sequences, each in order of time.</summary>
/// <param name="Ordered">The table with each sequence's steps together, the absent ones too.</param>
/// <param name="Timeline">The sequences and their times.</param>
internal sealed record SequenceRows(Table Ordered, Timeline Timeline)
{
    public static readonly Option<string> Sequence = Options.Value(
        "--sequence",
        "column",
        "Tells independent sequences apart."
    );

    public static Option[] Choices => [Sequence, Options.Time];

    /// <summary>"40 steps in 2 sequences".</summary>
    public string Size => Count > 1 ? $"{Ordered.Count} steps in {Count} sequences" : $"{Ordered.Count} steps";

    /// <summary>The number of each step's sequence.</summary>
    public IEnumerable<double> Numbers => Timeline.Sequences.SelectMany((steps, s) => steps.Select(_ => (double)s));

    private int Count => Timeline.Sequences.Length;

    /// <summary>The sequences to fit. The columns that the options name are no times.</summary>
    public static SequenceRows ToFit(Table table, params string[] asked) =>
        Of(table, table.Arguments.Text(Sequence), [.. table.Arguments.List(Options.Columns), .. asked], known: null);

    /// <summary>New sequences, on the calendar of a saved fit.</summary>
    public static SequenceRows Of(Table table, Settings saved)
    {
        var known =
            saved.GetValueOrDefault("calendar") is [var unit, var step]
            && Enum.TryParse<TimeUnit>(unit, out var counted)
            && Arguments.Parse(step) is > 0 and var size
                ? new Calendar(counted, size)
                : null;
        return Of(table, saved.ContainsKey("sequence") ? saved.One("sequence") : null, [.. saved.NamesInModel], known);
    }

    /// <summary>Adds what a saved fit needs to find new sequences alike.</summary>
    public void AddTo(Settings settings)
    {
        if (Timeline.Ids is { } ids)
            settings["sequence"] = [ids.Name];
        if (Timeline.Calendar is var (unit, step))
            settings["calendar"] = [$"{unit}", Invariant($"{step}")];
    }

    /// <summary>Cuts data that has a row for each of <see cref="Ordered"/>.</summary>
    public Dataset[] Split(Dataset data)
    {
        Dataset Steps(IEnumerable<int> rows) => Dataset.FromRows(rows.Select(data.Row)).WithNames(data.Names);

        return Count == 1 ? [data] : [.. RowsOfEach().Select(Steps)];
    }

    /// <summary>Each sequence's own rows, by which a fault in it is traced to its line.</summary>
    public IEnumerable<Table> Tables() => Timeline.Sequences.Select(rows => Ordered with { Kept = rows });

    /// <summary>A row for each step past the end of each sequence, with that sequence and the step's time.</summary>
    /// <param name="ahead">The number of steps.</param>
    /// <param name="fields">The names of a forecast's values.</param>
    /// <param name="forecast">A sequence and a step, both from 0 → those values.</param>
    public Prediction Forecasts(int ahead, IEnumerable<string> fields, Func<int, int, object?[]> forecast)
    {
        var (sequences, ids, clock, calendar) = Timeline;
        object?[] Row(int s, int h)
        {
            var last = sequences[s][^1];
            object?[] name = ids is null ? [] : [ids.Texts[last]];
            var time = clock?.CellsOf(calendar?.After(clock.Times[last], h + 1) ?? double.NaN) ?? [];
            return [.. name, h + 1, .. forecast(s, h), .. time, .. ids?.Name == "sequence" ? [] : name];
        }

        string[] ofName = ids is null ? [] : ["sequence"];
        var carried = Timeline
            .Columns.Where(column => column != ids || ids.Name != "sequence")
            .Select(column => column.Name);
        var rows = from s in Enumerable.Range(0, Count) from h in Enumerable.Range(0, ahead) select Row(s, h);
        return new([.. ofName, "ahead", .. fields, .. carried], rows);
    }

    private static SequenceRows Of(Table table, string? sequence, string[] fitted, Calendar? known)
    {
        var arguments = table.Arguments;
        var ids = sequence is null ? null : table.Find(sequence);
        if (ids is not null)
            table.RowsWithAll(ids).Labels(ids);

        // A saved fit's time need not be in a new file.
        var named = arguments.List(Options.Time);
        var isAbsent = !arguments.Given.Contains(Options.Time) && !named.All(table.Has);
        var time =
            named is ["none"] ? []
            : named is [] || isAbsent ? null
            : table.Find(named);

        var timeline = Timeline.Of(table.File, ids, time, [.. fitted.Where(table.Has).Select(table.Find)], known);
        int[] steps = [.. timeline.Sequences.SelectMany(rows => rows)];
        if (timeline is { Clock.Columns: var columns, Calendar: var calendar })
        {
            arguments.Remembered[Options.Time.Name] = Column.ListNames(columns, ",");
            var absent = steps.Count(row => row == Timeline.Absent);
            var onCalendar = calendar is null ? "" : $", in steps of {calendar}";
            var missing = absent > 0 ? $", of which {absent} are absent and were taken as missing" : "";
            arguments.Terminal.Note(
                $"The rows were taken in order of {Column.ListNames(columns)}{onCalendar}{missing}."
            );
        }
        return new(table with { Kept = steps }, timeline);
    }

    private IEnumerable<IEnumerable<int>> RowsOfEach()
    {
        var start = 0;
        foreach (var rows in Timeline.Sequences)
        {
            yield return Enumerable.Range(start, rows.Length);
            start += rows.Length;
        }
    }
}
