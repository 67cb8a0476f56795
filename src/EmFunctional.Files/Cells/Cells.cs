using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace EmFunctional.Files;

/// <summary>What a cell's text means.</summary>
/// <param name="decimalMark">The decimal mark. The other one may group thousands only if an option gave it.</param>
/// <param name="options">The user's own words for a missing value.</param>
internal sealed partial class Cells(char decimalMark, ReadOptions options)
{
    /// <summary>
    /// Stands among a column's numbers for a cell of text. It is a NaN, but not that of a missing value.
    /// </summary>
    public static readonly double TextMark = BitConverter.Int64BitsToDouble(0x7FF8_0000_0000_0001);

    /// <summary>A cell this long is taken for text, without the slow search for an unusual number.</summary>
    private const int TooLongForUnusualNumber = 64;

    private static readonly string[] UsualWords = ["NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "."];

    private readonly string[] missingWords =
    [
        "",
        .. UsualWords.Except(options.NotMissing, StringComparer.OrdinalIgnoreCase),
        .. options.Missing,
    ];

    /// <summary>A code such as -999 is matched as a number, however many decimals it is written with.</summary>
    private readonly double[] missingCodes = [.. options.Missing.Select(Parse).OfType<double>()];

    public char Decimal => decimalMark;

    /// <summary>A finite number with a decimal point, or null for any other text.</summary>
    public static double? Parse(string text) =>
        TryPlain(text.AsSpan().Trim(), '.', out var value) && double.IsFinite(value) ? value : null;

    /// <summary>Whether the text is a finite number, once any comma in it is taken for a decimal point.</summary>
    public static bool IsNumberWithEitherMark(string text) => Parse(text.Replace(',', '.')) is not null;

    /// <summary>Text that was probably meant as a number, such as 1,234 or 12% or $5.</summary>
    [GeneratedRegex(@"^[-+<>~$€£]?\s?\d[\d.,' \u00A0\u202F]*\s?[%€]?$")]
    public static partial Regex NumberLike();

    /// <summary>Whether the cell holds what a spreadsheet shows for a formula that failed.</summary>
    public static bool IsError(ReadOnlySpan<char> text) => text is ['#', ..] && SpreadsheetError().IsMatch(text);

    public static bool IsTextMark(double value) =>
        BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(TextMark);

    public static bool IsMissing(double value) => double.IsNaN(value) && !IsTextMark(value);

    public bool IsMissing(ReadOnlySpan<char> cell) => IsMissing(Value(cell));

    /// <summary>
    /// Whether the text is missing even where the file marks it as text, as it can mark the region NA.
    /// </summary>
    public bool IsMissingAsText(string text) =>
        IsMissing(text) && !UsualWords.Except(options.Missing).Contains(text, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether the cell is a number, or was probably meant as one.</summary>
    public bool IsNumber(string cell) => !double.IsNaN(Value(cell)) || NumberLike().IsMatch(cell);

    public bool IsText(string cell) => !IsMissing(cell) && !IsNumber(cell);

    /// <summary>The cell's number, NaN if it is missing, or <see cref="TextMark"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(ReadOnlySpan<char> cell) =>
        Value(TryPlain(cell, decimalMark, out var value) ? value : Unusual(cell.Trim()));

    /// <summary>The number, or NaN if it is a code for a missing value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(double number) =>
        missingCodes.Length > 0 && missingCodes.Contains(number) ? double.NaN : number;

    /// <summary>Any number in ASCII digits, with or without an exponent, that fills the whole text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryPlain(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        var endsLikeNumber = text is [.., >= '0' and <= '9'] || (text is [_, .., var last] && last == mark);
        return endsLikeNumber
            && FastDoubleParser.TryParseDouble(text, out var used, out value, decimal_separator: mark)
            && used == text.Length;
    }

    /// <summary>The minus sign and the no-break spaces are typographic forms too.</summary>
    private static char ToAscii(char c) =>
        c switch
        {
            '\u2212' => '-',
            '\u00A0' or '\u202F' => ' ',
            _ => Spelling.Narrow(c),
        };

    [GeneratedRegex(@"^#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)$")]
    private static partial Regex SpreadsheetError();

    /// <summary>Digits in threes with the same mark between them, and perhaps decimals after another mark.</summary>
    [GeneratedRegex(@"^[-+]?\d{1,3}(?<mark>[.,' ])\d{3}(\k<mark>\d{3})*(?!\k<mark>)([.,]\d*)?$")]
    private static partial Regex Thousands();

    /// <summary>
    /// A missing value, an infinity, or a number with spaces, typographic forms or grouped thousands.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Unusual(ReadOnlySpan<char> text)
    {
        foreach (var word in missingWords)
        {
            if (text.Length == word.Length && text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return double.NaN;
        }
        if (TryPlain(text, decimalMark, out var value))
            return value;
        if (IsError(text))
            return double.NaN;

        // This rules out words and dates cheaply.
        var isInfinity =
            text.EndsWith("inf", StringComparison.OrdinalIgnoreCase)
            || text.EndsWith("infinity", StringComparison.OrdinalIgnoreCase);
        if (
            text.Length >= TooLongForUnusualNumber
            || (
                !isInfinity
                && (char.IsLetter(text[0]) || (text[1..].ContainsAny('-', '/', ':') && !text.ContainsAny('e', 'E')))
            )
        )
            return TextMark;

        var ascii = string.Concat(text.ToString().Select(ToAscii));
        if (ascii.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "∞")
            return ascii[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        return TryPlain(WithoutGrouping(ascii), decimalMark, out value) ? value : TextMark;
    }

    /// <summary>A space or an apostrophe can only group thousands. A point or a comma needs the option.</summary>
    private string WithoutGrouping(string text)
    {
        if (Thousands().Match(text).Groups["mark"].Value is not [var mark])
            return text;

        var groupsThousands = mark != decimalMark && (options.DecimalMark is not null || mark is ' ' or '\'');
        return groupsThousands ? text.Replace($"{mark}", "") : text;
    }
}
