using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>Writes CSV in which numbers round-trip and text stays text.</summary>
internal static class Csv
{
    public static void WriteRow(TextWriter writer, IEnumerable<object?> cells) =>
        writer.WriteLine(
            string.Join(
                ',',
                cells.Select(cell =>
                    cell switch
                    {
                        null or double.NaN => "",
                        string text => Quoted(IsFormula(text) ? $"'{text}" : text, ','),
                        _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
                    }
                )
            )
        );

    /// <summary>Whether a spreadsheet would run the text. A leading apostrophe makes it show it instead.</summary>
    public static bool IsFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && Arguments.Parse(text.Replace(',', '.')) is null;

    public static string Quoted(string text, char separator) =>
        text.AsSpan().ContainsAny([separator, '"', '\n', '\r']) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
