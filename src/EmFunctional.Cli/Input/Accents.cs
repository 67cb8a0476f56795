using System.Globalization;
using ADRaffy.ENSNormalize;

namespace EmFunctional.Cli;

/// <summary>Unicode can store é as one character, or as e and an accent. Both are read as the first.</summary>
internal static class Accents
{
    // Korean syllables can be stored as their letters too, which lie in this range.
    private const char FirstHangulLetter = '\u1100';
    private const char LastHangulLetter = '\u11FF';

    /// <summary>The text in Unicode's normal form C.</summary>
    public static string Composed(string text) => text.Any(MayCombine) ? NormalFormC(text) : text;

    private static bool MayCombine(char c) =>
        c is >= FirstHangulLetter and <= LastHangulLetter
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    /// <summary>
    /// The tool runs without ICU, and so string.Normalize does nothing. This library has Unicode's tables, which it
    /// loads on the first call.
    /// </summary>
    private static string NormalFormC(string text) => ENSNormalize.NF.NFC(text);
}
