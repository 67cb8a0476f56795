using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>How a file is written, found from its first lines unless options say.</summary>
/// <param name="Separator">What stands between cells; a space stands for any run of them.</param>
/// <param name="Cells">How numbers are written.</param>
/// <param name="Skipped">The lines above the header, or above the data if there is none.</param>
/// <param name="HasHeader">Whether the first line after those names the columns.</param>
/// <param name="Width">The cells in a row, less any that are always empty at its end.</param>
internal sealed record Dialect(char Separator, Cells Cells, int Skipped, bool HasHeader, int Width)
{
    /// <summary>No separator at all: each line is one cell.</summary>
    public const char None = '~';

    /// <summary>Enough lines that the later half of them is data, even under a long preamble.</summary>
    private const int SampleLines = 300;

    /// <summary>The sample of a wide file ends after this many characters, so that the search stays quick.</summary>
    private const int SampleCharacters = 500_000;

    /// <summary>These first lines are sampled however long they are, so that there is data under a header.</summary>
    private const int LinesAlwaysSampled = 5;

    /// <param name="source">The file.</param>
    /// <param name="arguments">The options.</param>
    /// <param name="isMatrix">
    /// Whether the file should be bare numbers, so that a first row is never a header of numbers.
    /// </param>
    public static Dialect Of(Source source, Arguments arguments, bool isMatrix)
    {
        var skip = arguments.Integer(Options.Skip, 0, Limits.SkippedLines);
        var lines = Sample(source, skip ?? 0).SkipWhile(line => IsPreamble(line.Text)).ToList();
        if (lines.Count == 0)
        {
            var afterSkip = skip > 0 ? " after the lines that --skip passes over" : "";
            throw new UsageException($"{source.Name} is empty{afterSkip}.");
        }

        var declaredSeparator = DeclaredSeparator(lines[0].Text);
        if (declaredSeparator is not null)
            lines.RemoveAt(0);

        var filledLines = lines.Select(line => line.Text).Where(text => text.Trim() != "").ToArray();
        if (filledLines.Length == 0)
            throw new UsageException($"{source.Name} is empty.");

        var givenDecimal = GivenDecimal(arguments);
        var knownSeparator = GivenSeparator(arguments) ?? declaredSeparator;
        var separator = knownSeparator ?? SeparatorSearch.Find(filledLines, givenDecimal, source, arguments.Terminal);

        var rows = lines.Select(line => new SampleRow(line.Number, Records.Split(line.Text, separator))).ToArray();
        Limits.Require(rows.Max(row => row.Cells.Length), Limits.FileColumns, $"columns in {source.Name}");

        var decimalMark = givenDecimal ?? DecimalMarkSearch.Find(rows, separator, source);
        var cells = new Cells(decimalMark, Grouped: givenDecimal is not null, arguments.List(Options.Missing));

        var search = new HeaderSearch(rows, cells, source);
        var givenHeader = arguments.Choice(Options.Header, "yes", "no");
        var (firstLine, hasHeader) = search.Find(givenHeader, startIsGiven: skip is not null, isMatrix);
        return new(separator, cells, Skipped: firstLine - 1, hasHeader, search.Width);
    }

    /// <summary>The first lines after those that are skipped.</summary>
    private static IEnumerable<SampleLine> Sample(Source source, int skip)
    {
        using var reader = source.Reader();
        var characters = 0;
        for (var number = 1; number <= skip + SampleLines; number++)
        {
            var hasEnough = number > skip + LinesAlwaysSampled && characters >= SampleCharacters;
            if (hasEnough || reader.ReadLine() is not { } line)
                yield break;

            if (number <= skip)
                continue;

            characters += line.Length;
            yield return new(number, line);
        }
    }

    /// <summary>A blank line, a Markdown code fence, or a comment. A header may begin with a lone #.</summary>
    private static bool IsPreamble(string line) => line.Trim() is "" or ['`', '`', '`', ..] or ['#', ' ' or '#', ..];

    /// <summary>The separator of a first line such as "sep=;", which is written for Excel.</summary>
    private static char? DeclaredSeparator(string line) =>
        line.Trim('"', ' ') is ['s', 'e', 'p', '=', var separator] ? separator : null;

    private static char? GivenDecimal(Arguments arguments) =>
        GivenMark(arguments, Options.Decimal, ("point", '.'), ("comma", ','));

    private static char? GivenSeparator(Arguments arguments)
    {
        (string, char)[] separators = [("comma", ','), ("semicolon", ';'), ("tab", '\t'), ("space", ' '), ("bar", '|')];
        return GivenMark(arguments, Options.Separator, separators);
    }

    /// <summary>The mark that an option gives, by its word or as itself. A tab may also be written \t.</summary>
    private static char? GivenMark(Arguments arguments, Option<string> option, params (string Word, char Mark)[] marks)
    {
        if (arguments.Text(option) is not { } text)
            return null;

        foreach (var (word, mark) in marks)
        {
            var isWord = word.Equals(text, StringComparison.OrdinalIgnoreCase);
            var isMark = text == $"{mark}" || (mark == '\t' && text == @"\t");
            if (isWord || isMark)
                return mark;
        }

        var words = marks.Select(known => known.Word);
        throw arguments.Wrong(option, $"one of {string.Join(", ", words)}");
    }

    /// <summary>One of the file's first lines, with its number from 1.</summary>
    private sealed record SampleLine(int Number, string Text);
}
