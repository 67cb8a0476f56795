namespace EmFunctional.Cli;

/// <summary>The result for a terminal.</summary>
internal static class TextReport
{
    private const int MostSectionRows = 200;

    public static void Write(TextWriter writer, Outcome outcome, bool withEstimates)
    {
        writer.WriteLine(Terminal.Safe(outcome.Title));
        writer.WriteLine(Terminal.Safe(outcome.Ending));
        writer.WriteLine(Objective(outcome));
        if (withEstimates)
            Table(writer, Estimates(outcome), int.MaxValue);
        foreach (var section in outcome.Sections)
            Table(writer, section, MostSectionRows);
    }

    public static string Objective(Outcome outcome) =>
        Invariant(
            $"log-likelihood {outcome.LogLikelihood:F6}{(outcome.LogPosterior is { } posterior ? Invariant($", log-posterior {posterior:F6}") : "")}"
        );

    public static Section Estimates(Outcome outcome) =>
        outcome.ErrorMethod is null
            ? new(
                "parameters",
                "Estimates",
                ["parameter", "estimate"],
                [.. outcome.Estimates.Select(e => new object?[] { e.Name, e.Value })]
            )
            : new(
                "parameters",
                $"Estimates, with standard errors by the {outcome.ErrorMethod} method",
                [
                    "parameter",
                    "estimate",
                    "std. error",
                    Invariant($"{50 * (1 - outcome.Level):G3}%"),
                    Invariant($"{50 * (1 + outcome.Level):G4}%"),
                ],
                [.. outcome.Estimates.Select(e => new object?[] { e.Name, e.Value, e.StandardError, e.Lower, e.Upper })]
            );

    public static string Cell(object? value) =>
        value switch
        {
            null => "-",
            double number => Math.Abs(number) is >= 1e6 and < 1e15
                ? Invariant($"{number:F2}")
                : Invariant($"{number:G6}"),
            _ => Terminal.Safe(Invariant($"{value}")),
        };

    public static void Table(TextWriter writer, Section section, int mostRows)
    {
        string[][] rows =
        [
            [.. section.Fields.Select(Terminal.Safe)],
            .. section.Rows.Take(mostRows).Select(row => Array.ConvertAll(row, Cell)),
        ];
        var widths = section.Fields.Select((_, j) => rows.Max(row => row[j].Length)).ToArray();
        writer.WriteLine();
        writer.WriteLine(section.Title);
        foreach (var row in rows)
            writer.WriteLine(
                "  "
                    + string.Join(
                            "  ",
                            row.Select((cell, j) => j == 0 ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]))
                        )
                        .TrimEnd()
            );
        if (section.Rows.Count > mostRows)
            writer.WriteLine($"  and {section.Rows.Count - mostRows} more, which --json lists");
    }
}
