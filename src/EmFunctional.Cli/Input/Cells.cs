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
    /// <summary>Every whole number of up to this many digits is exact as a double.</summary>
    private const int MostExactDigits = 15;

    /// <summary>A cell this long is taken for text, without the slow search for an unusual number.</summary>
    private const int TooLongForUnusualNumber = 64;

    /// <summary>A longer cell need not be compared with the usual words for a missing value.</summary>
    private const int LongestWordForMissing = 4;

    private const char MinusSign = '\u2212';
    private const char NoBreakSpace = '\u00A0';
    private const char NarrowNoBreakSpace = '\u202F';

    private static readonly string[] Missing = ["", "NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "."];

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>The cell without its quotes and the spaces around it.</summary>
    public static string Text(ReadOnlySpan<char> raw) => Unquoted(raw).Trim();

    /// <summary>The cell without its quotes. Inside them, a doubled quote stands for one.</summary>
    public static string Unquoted(ReadOnlySpan<char> raw) =>
        raw.Trim() is ['"', .. var inside, '"'] ? inside.ToString().Replace("\"\"", "\"") : raw.ToString();

    /// <summary>Text that was probably meant as a number, such as 1,234 or 12% or $5.</summary>
    [GeneratedRegex(@"^[-+<>~$€£]?\s?\d[\d.,' \u00A0\u202F]*\s?[%€]?$")]
    public static partial Regex NumberLike();

    /// <summary>Whether the text is a finite number, once any comma in it is taken for a decimal point.</summary>
    public static bool IsNumberWithEitherMark(string text) => Arguments.Parse(text.Replace(',', '.')) is not null;

    /// <summary>Whether the cell holds what a spreadsheet shows for a formula that failed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsError(ReadOnlySpan<char> raw) => raw.Contains('#') && SpreadsheetError().IsMatch(raw);

    public bool IsMissing(ReadOnlySpan<char> text) => IsWordForMissing(text) || IsError(text);

    /// <summary>Whether the cell is a number, or was probably meant as one.</summary>
    public bool IsNumber(string cell) => !IsMissing(cell) && (TryNumber(cell, out _) || NumberLike().IsMatch(cell));

    public bool IsText(string cell) => !IsMissing(cell) && !IsNumber(cell);

    /// <summary>False for text or an error. A missing value is NaN. The commonest forms are tried first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNumber(ReadOnlySpan<char> raw, out double value)
    {
        // A user's word for a missing value may be a number, such as -99, and must then be looked for first.
        if (MoreMissing.Length == 0 && (TryShortDecimal(raw, out value) || TryPlain(raw, out value)))
            return true;

        var trimmed = raw.Trim();
        var text = trimmed is ['"', .. var inside, '"'] ? inside.Trim() : trimmed;
        if (IsWordForMissing(text))
        {
            value = double.NaN;
            return true;
        }

        if (TryPlain(text, out value))
            return true;

        return MayBeUnusualNumber(text) && TryUnusual(text.ToString(), out value);
    }

    private bool IsWordForMissing(ReadOnlySpan<char> text)
    {
        foreach (var word in text.Length <= LongestWordForMissing ? Missing : [])
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        foreach (var word in MoreMissing)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return false;
    }

    /// <summary>Rules out most text cheaply. The only numbers that end in a letter are "inf" and "infinity".</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayBeUnusualNumber(ReadOnlySpan<char> text)
    {
        if (text.Length >= TooLongForUnusualNumber)
            return false;

        var last = text[^1];
        return last is 'f' or 'F' or 'y' or 'Y' || !char.IsAsciiLetter(last);
    }

    private static char ToAscii(char c) =>
        c switch
        {
            MinusSign => '-',
            NoBreakSpace or NarrowNoBreakSpace => ' ',
            _ => FullWidth.ToNarrow(c),
        };

    [GeneratedRegex(@"^[\s""]*#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)[\s""]*$")]
    private static partial Regex SpreadsheetError();

    /// <summary>Digits in threes with the same mark between them, and perhaps decimals after another mark.</summary>
    [GeneratedRegex(@"^[-+]?\d{1,3}(?<mark>[.,' ])\d{3}(\k<mark>\d{3})*(?!\k<mark>)([.,]\d*)?$")]
    private static partial Regex Thousands();

    /// <summary>
    /// Up to 15 digits and a decimal mark, which one exact division rounds correctly (Clinger 1990). The full parser
    /// does the same, but at under half the speed, and is not optimised until much of a file has been read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryShortDecimal(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        var digits = text is ['-', ..] ? text[1..] : text;
        if (digits.Length is 0 or > MostExactDigits)
            return false;

        var significand = 0L;
        var decimals = 0;
        for (var i = 0; i < digits.Length; i++)
        {
            if (char.IsAsciiDigit(digits[i]))
            {
                significand = 10 * significand + (digits[i] - '0');
                continue;
            }

            // Anything else must be the only decimal mark, and have digits after it.
            if (digits[i] != Decimal || decimals > 0)
                return false;

            decimals = digits.Length - 1 - i;
            if (decimals == 0)
                return false;
        }

        var sign = digits.Length < text.Length ? -1 : 1;
        value = sign * (significand / PowersOfTen[decimals]);
        return true;
    }

    /// <summary>Any number in ASCII digits, with or without an exponent, that fills the whole text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPlain(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        if (text.Length == 0)
            return false;

        var endsLikeNumber = char.IsAsciiDigit(text[^1]) || (text.Length > 1 && text[^1] == Decimal);
        return endsLikeNumber
            && FastDoubleParser.TryParseDouble(text, out var used, out value, decimal_separator: Decimal)
            && used == text.Length;
    }

    /// <summary>An infinity, or a number with typographic characters or with its thousands grouped.</summary>
    private bool TryUnusual(string text, out double value)
    {
        var ascii = string.Concat(text.Select(ToAscii));
        if (ascii.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "∞")
        {
            value = ascii[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return true;
        }

        return TryPlain(WithoutGrouping(ascii), out value);
    }

    /// <summary>A space or an apostrophe can only group thousands. A point or a comma needs the option.</summary>
    private string WithoutGrouping(string text)
    {
        if (Thousands().Match(text).Groups["mark"].Value is not [var mark])
            return text;

        var groupsThousands = mark != Decimal && (Grouped || mark is ' ' or '\'');
        return groupsThousands ? text.Replace($"{mark}", "") : text;
    }
}
