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

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>The cell without its quotes and the spaces around it.</summary>
    public static string Text(ReadOnlySpan<char> raw) => Unquoted(raw).Trim();

    public static string Unquoted(ReadOnlySpan<char> raw) =>
        raw.Trim() is ['"', .. var inside, '"'] ? inside.ToString().Replace("\"\"", "\"") : raw.ToString();

    /// <summary>Text that was probably meant as a number, such as 1,234 or 12% or $5.</summary>
    [GeneratedRegex(@"^[-+<>~$€£]?\s?\d[\d.,' \u00A0\u202F]*\s?[%€]?$")]
    public static partial Regex NumberLike();

    public bool IsMissing(ReadOnlySpan<char> text)
    {
        foreach (var word in Missing)
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        foreach (var word in MoreMissing)
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        return false;
    }

    /// <summary>False for text. A missing value is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNumber(ReadOnlySpan<char> raw, out double value)
    {
        if (MoreMissing.Length == 0 && (Short(raw, out value) || Plain(raw, out value)))
            return true;
        var text = raw.Trim() is ['"', .. var inside, '"'] ? inside.Trim() : raw.Trim();
        value = double.NaN;
        return IsMissing(text)
            || Plain(text, out value)
            || (
                text.Length < 64
                && !char.IsAsciiLetter(text[^1] is 'f' or 'F' or 'y' or 'Y' ? '0' : text[^1])
                && Unusual(text.ToString(), out value)
            );
    }

    [GeneratedRegex(@"^[-+]?\d{1,3}(?<mark>[.,' ])\d{3}(\k<mark>\d{3})*(?!\k<mark>)([.,]\d*)?$")]
    private static partial Regex Thousands();

    /// <summary>
    /// Up to 15 digits and a decimal mark, which one exact division rounds correctly (Clinger 1990). The full parser does the same,
    /// but at under half the speed, and is not optimised until much of a file has been read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Short(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        var digits = text is ['-', ..] ? text[1..] : text;
        if (digits.Length is 0 or > 15)
            return false;
        var (whole, decimals) = (0L, 0);
        for (var i = 0; i < digits.Length; i++)
        {
            if (char.IsAsciiDigit(digits[i]))
                whole = 10 * whole + (digits[i] - '0');
            else if (digits[i] != Decimal || decimals > 0 || (decimals = digits.Length - 1 - i) == 0)
                return false;
        }
        value = (digits.Length < text.Length ? -1 : 1) * (whole / PowersOfTen[decimals]);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Plain(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        return text.Length > 0
            && (char.IsAsciiDigit(text[^1]) || (text.Length > 1 && text[^1] == Decimal))
            && FastDoubleParser.TryParseDouble(text, out var used, out value, decimal_separator: Decimal)
            && used == text.Length;
    }

    private bool Unusual(string text, out double value)
    {
        var plain = string.Concat(
            text.Select(c =>
                c switch
                {
                    '\u2212' => '-',
                    '\u00A0' or '\u202F' => ' ',
                    >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0),
                    _ => c,
                }
            )
        );
        if (plain.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "∞")
            value = plain[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        else if (
            Thousands().Match(plain).Groups["mark"].Value is [var mark]
            && mark != Decimal
            && (Grouped || mark is ' ' or '\'')
        )
            return Plain(plain.Replace($"{mark}", ""), out value);
        else
            return Plain(plain, out value);
        return true;
    }
}
