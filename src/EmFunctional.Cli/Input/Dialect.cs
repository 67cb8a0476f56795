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

    /// <summary>The empty columns to the left of the table.</summary>
    public int Margin { get; private init; }

    /// <summary>Whether the header begins with "# ", as a comment does.</summary>
    public bool HeaderIsComment { get; private init; }

    /// <summary>Whether a pass over the file has met a quote in the middle of a cell.</summary>
    public bool HasStrayQuotes { get; init; }

    /// <param name="source">The file.</param>
    /// <param name="arguments">The options.</param>
    /// <param name="isMatrix">
    /// Whether the file should be bare numbers, so that a first row is never a header of numbers.
    /// </param>
    public static Dialect Of(Source source, Arguments arguments, bool isMatrix)
    {
        if (source.Format == TableFormat.Parquet)
            return OfParquet(source, arguments);

        var skip = arguments.Integer(Options.Skip, 0, Limits.SkippedLines);
        var top = Sample.Of(source, skip ?? 0);
        var preamble = top.Lines.TakeWhile(IsPreamble).Count();
        if (preamble == top.Lines.Length)
        {
            var afterSkip = skip > 0 ? " after the lines that --skip passes over" : "";
            throw new UsageException($"{source.Name} is empty{afterSkip}.");
        }

        var table = FindTable(top.Skip(preamble), source, arguments);
        var cells = CellsOf(
            arguments,
            GivenDecimal(arguments) ?? DecimalMarkSearch.Find(table.Rows, table.Separator, source)
        );

        var search = new HeaderSearch(table, cells, source, isMatrix);
        var givenHeader = arguments.Choice(Options.Header, "yes", "no");
        var mayHaveHeader = givenHeader != "no" && !isMatrix;
        var comment = preamble > 0 && mayHaveHeader ? CommentAt(top.Skip(preamble - 1), table.Separator) : null;
        var headerIsComment = comment is not null && search.IsHeader(comment);

        var (firstLine, hasHeader) = headerIsComment
            ? (comment!.Line, true)
            : search.Find(givenHeader, startIsGiven: skip is not null);
        return new(table.Separator, cells, Skipped: firstLine - 1, hasHeader, table.Width)
        {
            Margin = search.Margin,
            HeaderIsComment = headerIsComment,
        };
    }

    public static char? GivenDecimal(Arguments arguments) =>
        GivenMark(arguments, Options.Decimal, ("point", '.'), ("comma", ','));

    /// <summary>The file states its columns, so there is nothing to look for.</summary>
    private static Dialect OfParquet(Source source, Arguments arguments)
    {
        var header = Sample.Of(source, skip: 0).Parse(CsvCopy.Separator).Rows[0];
        var cells = CellsOf(arguments, GivenDecimal(arguments) ?? '.');
        return new(CsvCopy.Separator, cells, Skipped: 0, HasHeader: true, header.Cells.Length);
    }

    private static Cells CellsOf(Arguments arguments, char decimalMark) =>
        new(decimalMark, Grouped: arguments.Has(Options.Decimal), arguments.List(Options.Missing));

    /// <summary>The sample as the separator that is known, or else the best one, splits it.</summary>
    private static SampleTable FindTable(Sample sample, Source source, Arguments arguments)
    {
        var declared = DeclaredSeparator(sample.Lines[0]);
        var rows = declared is null ? sample : sample.Skip(1);
        var given = GivenMark(arguments, Options.Separator, SeparatorSearch.Separators);
        var known = source.Format == TableFormat.Text ? given ?? declared : CsvCopy.Separator;

        var table = known is { } separator
            ? rows.Parse(separator)
            : SeparatorSearch.Find(rows, GivenDecimal(arguments), source, arguments.Terminal);
        if (table.Rows.Length == 0)
            throw new UsageException($"{source.Name} is empty.");

        Limits.Require(table.Rows.Max(row => row.Cells.Length), Limits.FileColumns, $"columns in {source.Name}");
        return table;
    }

    /// <summary>A blank line, a Markdown code fence, or a comment. A header may begin with a lone #.</summary>
    private static bool IsPreamble(string line) => line.Trim() is "" or ['`', '`', '`', ..] or ['#', ' ' or '#', ..];

    /// <summary>The first row of the sample, if it begins with "# ".</summary>
    private static SampleRow? CommentAt(Sample sample, char separator) =>
        sample.Lines[0].TrimStart() is ['#', ' ', ..] ? sample.Parse(separator).Rows[0] : null;

    /// <summary>The separator of a first line such as "sep=;", which is written for Excel.</summary>
    private static char? DeclaredSeparator(string line) =>
        line.Trim('"', ' ') is ['s', 'e', 'p', '=', var separator] ? separator : null;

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
}
