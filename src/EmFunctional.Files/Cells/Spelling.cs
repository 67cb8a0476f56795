using System.Globalization;
using System.Text.RegularExpressions;
using ADRaffy.ENSNormalize;

namespace EmFunctional.Files;

/// <summary>One form for text that can be written in several.</summary>
internal static partial class Spelling
{
    /// <summary>
    /// Unicode's normal form C, in which é is one character, and with plain spaces. Without ICU string.Normalize does
    /// nothing, so this takes a library's tables, which are loaded only for text with an accent or with Korean letters.
    /// </summary>
    public static string Composed(string text) =>
        (MayCombine().IsMatch(text) ? ENSNormalize.NF.NFC(text) : text).Replace('\u00A0', ' ');

    /// <summary>The ASCII character for one of the wide forms that East Asian keyboards type.</summary>
    public static char Narrow(char c) => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - '\uFF01' + '!') : c;

    /// <summary>A category's label, with 3 for 3.0, which is how pandas writes a code in a column with gaps.</summary>
    public static string OfLabel(string text, char decimalMark) =>
        WholeWithDecimalZero().Match(text) is { Success: true } match && text.Contains(decimalMark)
            ? match.Groups[1].Value
            : Composed(text).ReplaceLineEndings("\n");

    /// <summary>A typed cell. A number gets the fewest digits that give it back exactly.</summary>
    public static string OfValue(object? cell) =>
        cell switch
        {
            bool truth => truth ? "TRUE" : "FALSE",
            DateTime { TimeOfDay.Ticks: 0 } date => Invariant($"{date:yyyy-MM-dd}"),
            DateTime time => Invariant($"{time:yyyy-MM-dd HH:mm:ss.FFFFFFF}"),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    [GeneratedRegex(@"[\p{Mn}\p{Mc}\p{IsHangulJamo}]")]
    private static partial Regex MayCombine();

    [GeneratedRegex(@"^(-?\d+)[.,]0{1,2}$")]
    private static partial Regex WholeWithDecimalZero();
}
