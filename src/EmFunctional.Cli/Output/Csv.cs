using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>Writes CSV in which numbers round-trip and text stays text.</summary>
internal static class Csv
{
    /// <summary>Writes rows of numbers, text and null, with formulas disarmed.</summary>
    public static void Write(
        TextWriter writer,
        IEnumerable<IEnumerable<object?>> rows,
        CancellationToken cancellation = default
    )
    {
        static string Cell(object? cell) =>
            cell switch
            {
                double.NaN => "",
                string text => Quoted(IsFormula(text) ? Disarmed(text) : text, ','),
                _ => Spelling.OfValue(cell),
            };

        Write(writer, rows.Select(row => row.Select(Cell).ToArray()), ',', cancellation);
    }

    /// <summary>Writes cells that have their quotes. Sep cannot be told to put any around a text such as NA.</summary>
    public static void Write(
        TextWriter writer,
        IEnumerable<string[]> rows,
        char separator,
        CancellationToken cancellation
    )
    {
        var options = new SepWriterOptions(Sep.New(separator))
        {
            WriteHeader = false,
            DisableColCountCheck = true,
            ColNotSetOption = SepColNotSetOption.Skip,
        };
        using var csv = options.To(writer, leaveOpen: true);
        foreach (var cells in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            using var row = csv.NewRow(CancellationToken.None);
            for (var j = 0; j < cells.Length; j++)
                row[j].Set(cells[j]);
        }
    }

    /// <summary>Whether a spreadsheet would run the text. A signed number is no formula.</summary>
    public static bool IsFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !Cells.IsNumberWithEitherMark(text);

    /// <summary>A leading apostrophe makes a spreadsheet show a formula and not run it.</summary>
    public static string Disarmed(string formula) => $"'{formula}";

    /// <summary>The text, in quotes if it needs them or <paramref name="always"/>.</summary>
    public static string Quoted(string text, char separator, bool always = false) =>
        always || text.AsSpan().ContainsAny([separator, '"', '\n', '\r']) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
