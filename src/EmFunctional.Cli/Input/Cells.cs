using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace EmFunctional.Cli;

/// <summary>What a cell's text means.</summary>
/// <param name="Decimal">The decimal mark.</param>
/// <param name="Grouped">Whether the other mark may group thousands, which only an option can say.</param>
/// <param name="MoreMissing">The user's own words for a missing value.</param>
internal sealed partial record Cells(char Decimal, bool Grouped, string[] MoreMissing)
{
    private static readonly string[] Missing = ["", "NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "."];

    /// <summary>The cell without its quotes and the spaces around it.</summary>
    public static string Text(ReadOnlySpan<char> raw) => Unquoted(raw).Trim();

    public static string Unquoted(ReadOnlySpan<char> raw) => raw.Trim() is ['"', .. var inside, '"'] ? inside.ToString().Replace("\"\"", "\"") : raw.ToString();

    /// <summary>Text that was probably meant as a number, such as 1,234 or 12% or $5.</summary>
    [GeneratedRegex(@"^[-+<>~$€£]?\s?\d[\d.,' \u00A0\u202F]*\s?[%€]?$")]
    public static partial Regex NumberLike();

    public bool IsMissing(ReadOnlySpan<char> text)
    {
        foreach (var word in Missing)
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase)) return true;
        foreach (var word in MoreMissing)
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase)) return true;
        return false;
    }

    /// <summary>False for text. A missing value is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNumber(ReadOnlySpan<char> raw, out double value)
    {
        if (MoreMissing.Length == 0 && Plain(raw, out value)) return true;
        var text = raw.Trim() is ['"', .. var inside, '"'] ? inside.Trim() : raw.Trim();
        value = double.NaN;
        return IsMissing(text) || Plain(text, out value) || (text.Length < 64 && !char.IsAsciiLetter(text[^1] is 'f' or 'F' or 'y' or 'Y' ? '0' : text[^1]) && Unusual(text.ToString(), out value));
    }

    [GeneratedRegex(@"^[-+]?\d{1,3}(?<mark>[.,' ])\d{3}(\k<mark>\d{3})*(?!\k<mark>)([.,]\d*)?$")]
    private static partial Regex Thousands();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Plain(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        return text.Length > 0 && (char.IsAsciiDigit(text[^1]) || (text.Length > 1 && text[^1] == Decimal))
            && FastDoubleParser.TryParseDouble(text, out var used, out value, decimal_separator: Decimal) && used == text.Length;
    }

    private bool Unusual(string text, out double value)
    {
        var plain = string.Concat(text.Select(c => c switch { '\u2212' => '-', '\u00A0' or '\u202F' => ' ', >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0), _ => c }));
        if (plain.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "∞") value = plain[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        else if (Thousands().Match(plain).Groups["mark"].Value is [var mark] && mark != Decimal && (Grouped || mark is ' ' or '\'')) return Plain(plain.Replace($"{mark}", ""), out value);
        else return Plain(plain, out value);
        return true;
    }
}
