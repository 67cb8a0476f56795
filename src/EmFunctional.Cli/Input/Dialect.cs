using System.Text.RegularExpressions;

namespace EmFunctional.Cli;

/// <summary>How a file is written, found from its first lines unless options say.</summary>
/// <param name="Separator">What stands between cells; a space stands for any run of them.</param>
/// <param name="Cells">How numbers are written.</param>
/// <param name="Skipped">The lines above the header, or above the data if there is none.</param>
/// <param name="HasHeader">Whether the first line after those names the columns.</param>
/// <param name="Width">The cells in a row, less any that are always empty at its end.</param>
internal sealed partial record Dialect(char Separator, Cells Cells, int Skipped, bool HasHeader, int Width)
{
    private const int SampleLines = 300;

    /// <summary>No separator at all: each line is one cell.</summary>
    public const char None = '~';

    /// <param name="source">The file.</param>
    /// <param name="arguments">The options.</param>
    /// <param name="matrix">Whether the file should be bare numbers, so that a first row is never a header of numbers.</param>
    public static Dialect Of(Source source, Arguments arguments, bool matrix)
    {
        var skip = arguments.Integer(Options.Skip, 0, 1_000_000);
        var lines = Sample(source, skip ?? 0)
            .SkipWhile(line => line.Text.Trim() is "" or ['`', '`', '`', ..] or ['#', ' ' or '#', ..])
            .ToList();
        if (lines.Count == 0)
            throw new UsageException(
                $"{source.Name} is empty{(skip > 0 ? " after the lines that --skip passes over" : "")}."
            );
        char? stated = lines[0].Text.Trim('"', ' ') is ['s', 'e', 'p', '=', var mark] ? mark : null;
        if (stated is not null)
            lines.RemoveAt(0);
        var filled = lines.Select(line => line.Text).Where(text => text.Trim() != "").ToArray();
        if (filled.Length == 0)
            throw new UsageException($"{source.Name} is empty.");

        var givenDecimal = Mark(arguments, Options.Decimal, ("point", '.'), ("comma", ','));
        var separator = Mark(
            arguments,
            Options.Separator,
            ("comma", ','),
            ("semicolon", ';'),
            ("tab", '\t'),
            ("space", ' '),
            ("bar", '|')
        )
            ?? stated
            ?? FindSeparator(filled, givenDecimal, source, arguments.Terminal);
        var rows = lines.Select(line => (line.Number, Cells: Records.Split(line.Text, separator))).ToArray();
        Limits.Require(rows.Max(row => row.Cells.Length), Limits.FileColumns, $"columns in {source.Name}");
        var cells = new Cells(
            givenDecimal ?? FindDecimal([.. rows.SelectMany(row => row.Cells)], separator, source),
            givenDecimal is not null,
            arguments.List(Options.Missing)
        );
        var (first, hasHeader, width) = new HeaderSearch(rows, cells, source).Find(
            arguments.Choice(Options.Header, "yes", "no"),
            skip is not null,
            matrix
        );
        return new(separator, cells, first - 1, hasHeader, width);
    }

    private static IEnumerable<(int Number, string Text)> Sample(Source source, int skip)
    {
        using var reader = source.Reader();
        for (
            var (number, size) = (1, 0);
            number <= skip + SampleLines
                && size < 500_000 + (number <= skip + 5 ? 5 * Limits.LineLength : 0)
                && reader.ReadLine() is { } line;
            number++
        )
        {
            if (number <= skip)
                continue;
            size += line.Length;
            yield return (number, line);
        }
    }

    private static char? Mark(
        Arguments arguments,
        System.CommandLine.Option<string> option,
        params (string Word, char Mark)[] marks
    ) =>
        arguments.Text(option) is not { } text
            ? null
            : marks
                .Where(known =>
                    known.Word.Equals(text, StringComparison.OrdinalIgnoreCase)
                    || text == $"{known.Mark}"
                    || (text, known.Mark) == ("\\t", '\t')
                )
                .Select(known => (char?)known.Mark)
                .FirstOrDefault()
                ?? throw arguments.Wrong(option, $"one of {string.Join(", ", marks.Select(known => known.Word))}");

    private static char FindSeparator(string[] lines, char? givenDecimal, Source source, Terminal terminal)
    {
        var body = lines[(lines.Length / 2)..];
        bool Splits(char separator) =>
            body.Count(line => line.Contains(separator) && Records.Split(line, separator).Length > 1)
            > body.Length * (separator == ' ' ? 0.8 : 0.5);
        foreach (var separator in "\t;|")
            if (Splits(separator))
                return separator;
        if (
            Splits(' ')
            && body.All(line =>
                !line.Contains(", ")
                && Records
                    .Split(line, ' ')
                    .Any(cell => Cells.NumberLike().IsMatch(cell) || Arguments.Parse(cell) is not null || cell == "NA")
            )
            && body.Any(line =>
                !line.Contains(',')
                || Records
                    .Split(line, ' ')
                    .Count(cell =>
                        cell.Count(c => c == ',') <= 1 && Arguments.Parse(cell.Replace(',', '.')) is not null
                    ) > 1
            )
        )
            return ' ';

        // 1,5 is either two cells or one and a half.
        var pairs = body.Select(line => Pair().Match(line)).Where(match => match.Success).ToArray();
        if (pairs.Length == 0 || pairs.Length < body.Count(line => line.Contains(',')))
            return Splits(',') || lines[0].Contains(',') && body.Any(line => line.Contains(',')) ? ',' : None;
        var above = lines.TakeWhile(line => !Pair().IsMatch(line) && Arguments.Parse(line) is null).LastOrDefault();
        if (givenDecimal == ',')
            return None;
        if (givenDecimal == '.' || above?.Contains(',') == true)
            return ',';
        if (
            body.Count(line => Arguments.Parse(line) is not null) > 1
            || pairs.Any(pair => pair.Groups[1].Value == "-0" || pair.Groups[2].Value is ['0', _, ..])
        )
        {
            terminal.Note(
                $"{source.Name} was read as one column with decimal commas. If it has two columns, pass --separator comma."
            );
            return None;
        }
        return above is null
            ? ','
            : throw new UsageException(
                $"In {source.Name}, \"{pairs[0].Value}\" could be one number with a decimal comma or two cells. Pass --decimal comma or --separator comma."
            );
    }

    /// <summary>1,234 is a decimal only between semicolons, and 1.234 there is in doubt. Where commas stay in doubt, the column that has them says so.</summary>
    private static char FindDecimal(string[] cells, char separator, Source source)
    {
        string[] With(char mark) =>
            [
                .. cells.Where(cell =>
                    cell.Count(c => c == mark) == 1
                    && cell.Count(c => c is '.' or ',') == 1
                    && Arguments.Parse(cell.Replace(',', '.')) is not null
                ),
            ];
        var (points, commas) = (With('.'), With(','));
        if (
            separator == ';'
            && commas.Length == 0
            && points.Length > 0
            && points.All(cell => MaybeThousands().IsMatch(cell))
        )
            throw new UsageException(
                $"In {source.Name}, the point in \"{points[0]}\" could mark decimals or thousands. Pass --decimal point or --decimal comma."
            );
        return
            commas.Length > points.Count(cell => !MaybeThousands().IsMatch(cell))
            && (separator == ';' || !commas.All(cell => MaybeThousands().IsMatch(cell)))
            ? ','
            : '.';
    }

    [GeneratedRegex(@"^\s*([-+]?\d+),(\d+)([eE][-+]?\d+)?\s*$")]
    private static partial Regex Pair();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex MaybeThousands();
}
