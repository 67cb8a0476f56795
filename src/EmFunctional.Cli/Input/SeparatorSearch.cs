using System.Text.RegularExpressions;

namespace EmFunctional.Cli;

/// <summary>Finds what stands between cells, from the later half of the first lines, which is past any title.</summary>
internal static partial class SeparatorSearch
{
    /// <summary>A separator must split most lines.</summary>
    private const double ShareOfLinesSplit = 0.5;

    /// <summary>Spaces are common inside text, so they must split nearly all.</summary>
    private const double ShareOfLinesSplitBySpaces = 0.8;

    /// <summary>Seldom part of a cell, so these are believed before a space or a comma.</summary>
    private const string ClearSeparators = "\t;|";

    /// <param name="lines">The first lines that are not blank.</param>
    /// <param name="givenDecimal">The mark of --decimal.</param>
    /// <param name="source">The file.</param>
    /// <param name="terminal">Where a guess is noted.</param>
    public static char Find(string[] lines, char? givenDecimal, Source source, Terminal terminal)
    {
        var body = lines[(lines.Length / 2)..];
        foreach (var separator in ClearSeparators)
        {
            if (Splits(body, separator, ShareOfLinesSplit))
                return separator;
        }

        if (IsSeparatedBySpaces(body))
            return ' ';

        var pairs = body.Select(line => NumberPair().Match(line)).Where(match => match.Success).ToArray();
        var linesWithComma = body.Count(line => line.Contains(','));
        var commasMayBeDecimal = pairs.Length > 0 && pairs.Length >= linesWithComma;
        if (commasMayBeDecimal)
            return SettlePairs(lines, body, pairs, givenDecimal, source, terminal);

        var hasCommasFromTheTop = lines[0].Contains(',') && linesWithComma > 0;
        return Splits(body, ',', ShareOfLinesSplit) || hasCommasFromTheTop ? ',' : Dialect.None;
    }

    private static bool Splits(string[] lines, char separator, double share)
    {
        var split = lines.Count(line => line.Contains(separator) && Records.Split(line, separator).Length > 1);
        return split > lines.Length * share;
    }

    /// <summary>Tells spaces that stand between cells from spaces inside a cell's text.</summary>
    private static bool IsSeparatedBySpaces(string[] body) =>
        Splits(body, ' ', ShareOfLinesSplitBySpaces)
        && body.All(line => !line.Contains(", ") && HasNumberBetweenSpaces(line))
        && body.Any(line => !line.Contains(',') || CountNumbersBetweenSpaces(line) > 1);

    private static bool HasNumberBetweenSpaces(string line)
    {
        static bool StandsForNumber(string cell) =>
            Cells.NumberLike().IsMatch(cell) || Arguments.Parse(cell) is not null || cell == "NA";

        return Records.Split(line, ' ').Any(StandsForNumber);
    }

    private static int CountNumbersBetweenSpaces(string line) =>
        Records.Split(line, ' ').Count(Cells.IsNumberWithEitherMark);

    /// <summary>Decides whether lines such as "1,5" are two cells, or one and a half.</summary>
    private static char SettlePairs(
        string[] lines,
        string[] body,
        Match[] pairs,
        char? givenDecimal,
        Source source,
        Terminal terminal
    )
    {
        if (givenDecimal is not null)
            return givenDecimal == ',' ? Dialect.None : ',';

        var header = lines.TakeWhile(line => !NumberPair().IsMatch(line) && !IsOneNumber(line)).LastOrDefault();
        if (header is not null && header.Contains(','))
            return ',';

        if (body.Count(IsOneNumber) > 1 || pairs.Any(IsOddAsTwoNumbers))
        {
            terminal.Note(
                $"{source.Name} was read as one column with decimal commas. "
                    + "If it has two columns, pass --separator comma."
            );
            return Dialect.None;
        }

        if (header is null)
            return ',';

        throw new UsageException(
            $"In {source.Name}, \"{pairs[0].Value}\" could be one number with a decimal comma or two cells. "
                + "Pass --decimal comma or --separator comma."
        );
    }

    private static bool IsOneNumber(string line) => Arguments.Parse(line) is not null;

    /// <summary>Nobody writes -0 or 05 for a whole number, so "-0,5" and "1,05" are decimals.</summary>
    private static bool IsOddAsTwoNumbers(Match pair)
    {
        var beforeComma = pair.Groups[1].Value;
        var afterComma = pair.Groups[2].Value;
        return beforeComma == "-0" || afterComma is ['0', _, ..];
    }

    /// <summary>A line of two runs of digits with a comma between them.</summary>
    [GeneratedRegex(@"^\s*([-+]?\d+),(\d+)([eE][-+]?\d+)?\s*$")]
    private static partial Regex NumberPair();
}
