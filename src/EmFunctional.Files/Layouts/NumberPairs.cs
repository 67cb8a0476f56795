using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>Decides whether lines such as "1,5" are two cells, or one and a half.</summary>
internal static partial class NumberPairs
{
    /// <summary>Null if the sample has commas in lines of any other kind.</summary>
    public static bool? AreTwoCells(Sample sample, Reading reading)
    {
        var lines = Array.FindAll(sample.Lines, line => line.Trim() != "");
        var body = lines[(lines.Length / 2)..];
        var pairs = body.Select(line => NumberPair().Match(line)).Where(match => match.Success).ToArray();
        if (pairs.Length == 0 || pairs.Length < body.Count(line => line.Contains(',')))
            return null;

        if (reading.Options.DecimalMark is { } givenDecimal)
            return givenDecimal != ',';

        var aboveNumbers = lines.TakeWhile(line => !NumberPair().IsMatch(line) && !IsOneNumber(line)).Count();
        var header = new Sample(lines[..aboveNumbers]).Parse(',').Rows.LastOrDefault();
        if (header is { Cells.Length: > 1 })
            return true;

        if (body.Count(IsOneNumber) > 1 || pairs.Any(IsOddAsTwoNumbers))
        {
            reading.Note(
                $"{reading.Name} was read as one column with decimal commas. "
                    + "If it has two columns, pass --separator comma."
            );
            return false;
        }

        if (header is null)
            return true;

        throw Fault.Of(
            $"In {reading.Name}, \"{pairs[0].Value}\" could be one number with a decimal comma or two cells. "
                + "Pass --decimal comma or --separator comma."
        );
    }

    private static bool IsOneNumber(string line) => Cells.Parse(line) is not null;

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
