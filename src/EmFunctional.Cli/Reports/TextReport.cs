namespace EmFunctional.Cli;

/// <summary>The result for a terminal.</summary>
internal static class TextReport
{
    /// <summary>A longer table is cut short, so that it does not push the others out of sight.</summary>
    private const int MostRows = 30;

    /// <summary>A table that is not the answer, such as that of a search's candidates, is cut shorter.</summary>
    private const int MostRowsOfDetail = 10;

    /// <summary>A wider table goes on below, so that a terminal does not fold its rows.</summary>
    private const int LongestLine = 120;

    /// <summary>What stands before each column.</summary>
    private const string Gap = "  ";

    public static void Write(TextWriter writer, Outcome outcome, string origin)
    {
        writer.WriteLine(Terminal.Safe(outcome.Title));
        writer.WriteLine(outcome.Verdict);
        foreach (var display in outcome.Answer(MostRows).Concat(outcome.Details(MostRowsOfDetail)))
            WriteTable(writer, display.WithPointsAligned(' ', ' '));

        writer.WriteLine();
        foreach (var line in outcome.Method.Append(origin))
            writer.WriteLine(Terminal.Safe(line));
    }

    private static void WriteTable(TextWriter writer, Display display)
    {
        string[][] rows =
        [
            .. display.Rows.Prepend(display.Headers).Select(row => Array.ConvertAll(row, Terminal.Safe)),
        ];
        var widths = display.Headers.Select((_, j) => rows.Max(row => row[j].Length)).ToArray();
        if (display.EndsInProse)
            widths[^1] = 0;

        writer.WriteLine();
        writer.WriteLine(Terminal.Safe(display.Title));
        foreach (var (index, columns) in SideBySide(widths).Index())
        {
            if (index > 0)
                writer.WriteLine();

            // The first cell, which is a name, is aligned to the left, and the others to the right.
            foreach (var row in rows)
                writer.WriteLine(
                    $"{Gap}{row[0].PadRight(widths[0])}{string.Concat(columns.Select(j => Gap + row[j].PadLeft(widths[j])))}".TrimEnd()
                );
        }

        if (display.Omission is { } omission)
            writer.WriteLine(Gap + omission);
    }

    /// <summary>The columns after the first, in runs that fit beside it on a line.</summary>
    private static List<List<int>> SideBySide(int[] widths)
    {
        List<List<int>> runs =
        [
            [],
        ];
        for (var j = 1; j < widths.Length; j++)
        {
            var length = runs[^1].Append(0).Append(j).Sum(column => Gap.Length + widths[column]);
            if (length > LongestLine && runs[^1].Count > 0)
                runs.Add([]);
            runs[^1].Add(j);
        }
        return runs;
    }
}
