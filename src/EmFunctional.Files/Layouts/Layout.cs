namespace EmFunctional.Files;

/// <summary>
/// Where the table lies in a file of text or on a sheet, found from its first rows unless options say.
/// </summary>
/// <param name="Sample">Those rows.</param>
/// <param name="Cells">How numbers are written.</param>
/// <param name="Header">The rows of the header, as they are written.</param>
/// <param name="LinesBeforeData">The lines of the header, and any above it.</param>
/// <param name="Margin">The empty columns to the left of the table.</param>
/// <param name="IsLong">Whether the file goes on past the sample.</param>
internal sealed record Layout(
    SampleTable Sample,
    Cells Cells,
    string[][] Header,
    int LinesBeforeData,
    int Margin,
    bool IsLong
)
{
    /// <summary>Shorter runs of digits with a zero in front may be measurements, such as the bearing 045.</summary>
    private const int ShortestCode = 5;

    /// <summary>Whether the header begins with "# ", as a comment does.</summary>
    public bool HeaderIsComment { get; private init; }

    /// <summary>
    /// The separator of a file of text: that of the option, of a first line such as "sep=;", or the best.
    /// </summary>
    public static char SeparatorOf(InputBytes bytes, Reading reading)
    {
        using var text = TextRows.Open(bytes, TextRows.NoSeparator, reading.Options.Skip ?? 0, reading);
        var sample = new Sample([.. Files.Sample.FirstLines(text).SkipWhile(IsPreamble)]);
        if (sample.Contains('\0'))
            throw new System.Text.DecoderFallbackException();

        var declared = sample.Lines is [var first, ..] ? Declared(first) : null;
        return reading.Options.Separator ?? declared ?? SeparatorSearch.Find(sample, reading).Separator;
    }

    /// <summary>Finds the table in the rows, and notes what was assumed.</summary>
    public static Layout Of(Rows all, char separator, Reading reading)
    {
        var (name, options) = (reading.Name, reading.Options);
        var top = SampleTable.FirstRows(all);
        var isLong = all.MoveNext();
        string[] preamble =
        [
            .. top.Select(row => string.Join(separator, row.Cells))
                .TakeWhile(line => IsPreamble(line) || Declared(line) is not null),
        ];

        var table = new SampleTable(separator, top[preamble.Length..]);
        if (table.Rows.Length == 0)
            throw Fault.Of($"{name} is empty{(options.Skip > 0 ? " after the lines that --skip passes over" : "")}.");
        Fault.IfAbove(table.Rows.Max(row => row.Cells.Length), Fault.MostColumns, $"columns in {name}");

        var cells = new Cells(options.DecimalMark ?? DecimalMarkSearch.Find(table.Rows, separator, reading), options);
        var search = new HeaderSearch(table, cells, reading);
        var mayBeHeader = options is { Header: not false, HeaderRows: null or 1 } && !reading.IsMatrix;
        if (mayBeHeader && preamble is [.., ['#', ' ', ..]] && search.IsHeader(top[preamble.Length - 1]))
        {
            var comment = top[preamble.Length - 1];
            reading.Note(
                $"The comment on line {comment.Line} of {name} was read as the header. If not, pass --header no."
            );
            string[][] names = [HeaderSearch.WithoutCommentMark(comment.Cells, table.Width)];
            return new(table, cells, names, comment.LastLine, search.Margin, isLong) { HeaderIsComment = true };
        }

        var (header, last) = search.Find();
        var first = header.FirstOrDefault()?.Line ?? last + 1;
        if (first > 1)
            reading.Note($"The table in {name} starts on line {first}; what is above it was passed over.");
        if (header.Length == 0 && !reading.IsMatrix)
            reading.Note(
                $"{name} has no header, so its columns are V1, V2… If line {first} is one, pass --header yes."
            );
        if (header.Length > 1 && options.HeaderRows is null)
            reading.Note($"Lines {first} to {last} of {name} are its header. If not, pass --skip or --header-rows.");

        return new(table, cells, Array.ConvertAll(header, row => row.Cells), last, search.Margin, isLong);
    }

    /// <summary>
    /// Whether a column's digits are codes such as 01234: all as long, and some with a zero in front.
    /// </summary>
    public bool HoldsCodes(int column)
    {
        var data = Sample.Rows.Where(row => row.Line > LinesBeforeData).Select(row => row[column]);
        string[] filled = [.. data.Where(cell => !Cells.IsMissing(cell))];
        bool IsCode(string cell) =>
            cell.Length == Math.Max(filled[0].Length, ShortestCode) && cell.All(char.IsAsciiDigit);
        return filled.Any(cell => cell[0] == '0') && filled.All(IsCode);
    }

    /// <summary>A blank line, a Markdown code fence, or a comment. A header may begin with a lone #.</summary>
    private static bool IsPreamble(string line) => line.Trim() is "" or ['`', '`', '`', ..] or ['#', ' ' or '#', ..];

    private static char? Declared(string line) =>
        line.Trim('"', ' ') is ['s', 'e', 'p', '=', var separator] ? separator : null;
}
