namespace EmFunctional.Cli;

/// <summary>The result for a terminal.</summary>
internal static class TextReport
{
    /// <summary>A longer table is cut short, so that it does not push the estimates far out of sight.</summary>
    private const int MostSectionRows = 200;

    /// <summary>From here up, six significant digits would need an exponent, so the number is written out.</summary>
    private const double SmallestWrittenOut = 1e6;

    /// <summary>From here up, a number written out would show more digits than a double holds.</summary>
    private const double TooLargeToWriteOut = 1e15;

    /// <summary>What stands before each column.</summary>
    private const string Gap = "  ";

    public static void Write(TextWriter writer, Outcome outcome, bool withEstimates)
    {
        writer.WriteLine(Terminal.Safe(outcome.Title));
        writer.WriteLine(Terminal.Safe(outcome.Ending));
        writer.WriteLine(Objective(outcome));

        if (withEstimates)
            WriteTable(writer, Estimates(outcome), mostRows: int.MaxValue);
        foreach (var section in outcome.Sections)
            WriteTable(writer, section, MostSectionRows);
    }

    public static string Objective(Outcome outcome)
    {
        if (outcome.LogLikelihood is null)
            return "no single log-likelihood";

        var likelihood = Invariant($"log-likelihood {outcome.LogLikelihood:F6}");
        if (outcome.LogPosterior is not { } posterior)
            return likelihood;

        return Invariant($"{likelihood}, log-posterior {posterior:F6}");
    }

    public static Section Estimates(Outcome outcome)
    {
        if (outcome.ErrorMethod is null)
        {
            var rows = outcome.Estimates.Select(estimate => new object?[] { estimate.Name, estimate.Value });
            return new("parameters", "Estimates", ["parameter", "estimate"], [.. rows]);
        }

        var title = $"Estimates, with standard errors by the {outcome.ErrorMethod} method";
        var lowerPercent = Invariant($"{50 * (1 - outcome.Level):G3}%");
        var upperPercent = Invariant($"{50 * (1 + outcome.Level):G4}%");
        string[] fields = ["parameter", "estimate", "std. error", lowerPercent, upperPercent, "df", "p"];
        var shown = outcome.Estimates.Any(estimate => estimate.DegreesOfFreedom is not null) ? .. : ..^2;
        return new("parameters", title, fields[shown], [.. outcome.RowsWithErrors().Select(row => row[shown])]);
    }

    public static string Cell(object? value) =>
        value switch
        {
            null => "-",
            double number when IsWrittenOut(number) => Invariant($"{number:F2}"),
            double number => Invariant($"{number:G6}"),
            _ => Terminal.Safe(Invariant($"{value}")),
        };

    private static bool IsWrittenOut(double number) =>
        Math.Abs(number) is >= SmallestWrittenOut and < TooLargeToWriteOut;

    private static void WriteTable(TextWriter writer, Section section, int mostRows)
    {
        var header = Array.ConvertAll(section.Fields, Terminal.Safe);
        var body = section.Rows.Take(mostRows).Select(row => Array.ConvertAll(row, Cell));
        string[][] rows = [header, .. body];
        var widths = header.Select((_, j) => rows.Max(row => row[j].Length)).ToArray();
        if (section.EndsInProse)
            widths[^1] = 0;

        writer.WriteLine();
        writer.WriteLine(section.Title);
        foreach (var row in rows)
            writer.WriteLine(Gap + Aligned(row, widths));

        if (section.Rows.Count > mostRows)
            writer.WriteLine($"{Gap}and {section.Rows.Count - mostRows} more, which --json lists");
    }

    /// <summary>The first cell, which is a name, is aligned to the left, and the others to the right.</summary>
    private static string Aligned(string[] row, int[] widths)
    {
        var padded = row.Select((cell, j) => j == 0 ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]));
        return string.Join(Gap, padded).TrimEnd();
    }
}
