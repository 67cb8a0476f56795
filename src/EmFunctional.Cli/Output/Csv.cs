using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>Writes CSV in which numbers round-trip and text stays text.</summary>
internal static class Csv
{
    public static void WriteRow(TextWriter writer, IEnumerable<object?> cells) =>
        writer.WriteLine(string.Join(',', cells.Select(Format)));

    /// <summary>Whether a spreadsheet would run the text. A signed number is no formula.</summary>
    public static bool IsFormula(string text)
    {
        var beginsLikeFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..];
        return beginsLikeFormula && Arguments.Parse(text.Replace(',', '.')) is null;
    }

    /// <summary>A leading apostrophe makes a spreadsheet show a formula and not run it.</summary>
    public static string Disarmed(string formula) => $"'{formula}";

    /// <summary>The text, in quotes if it needs them.</summary>
    public static string Quoted(string text, char separator)
    {
        if (!text.AsSpan().ContainsAny([separator, '"', '\n', '\r']))
            return text;

        var escaped = text.Replace("\"", "\"\"");
        return $"\"{escaped}\"";
    }

    private static string? Format(object? cell) =>
        cell switch
        {
            null or double.NaN => "",
            string text => Quoted(IsFormula(text) ? Disarmed(text) : text, ','),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
        };
}
