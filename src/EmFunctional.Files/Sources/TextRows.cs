using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using nietras.SeparatedValues;

namespace EmFunctional.Files;

/// <summary>
/// The rows of text, as Sep splits them. Sep lets every quote open or close quoted text, but to a spreadsheet only one
/// at the start of a cell does, and <c>5" disk</c> is plain. So a line with quotes, or with runs of spaces between
/// its cells, is split here.
/// </summary>
internal sealed class TextRows : Rows
{
    /// <summary>Each line is one cell.</summary>
    public const char NoSeparator = '~';

    private readonly TextReader text;
    private readonly SepReader lines;
    private readonly string name;
    private readonly char separator;
    private readonly string separators;
    private readonly string spaces;

    /// <summary>The cells of a line that was split here, end to end.</summary>
    private readonly List<char> unquoted = [];

    private readonly List<(int Start, int Length, bool IsQuoted)> cells = [];

    public TextRows(TextReader text, char separator, string name, int skip = 0)
    {
        this.text = text;
        this.separator = separator;
        this.name = name;
        separators = separator == ' ' ? " \t" : $"{separator}";
        spaces = separator == '\t' ? " " : " \t";

        var options = new SepReaderOptions(Sep.New(separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = true,
        };
        try
        {
            lines = options.From(text);
        }
        catch (NotSupportedException)
        {
            throw TooLong();
        }
        while (LastLine < skip && NextLine()) { }
    }

    /// <summary>The latest line as it is written.</summary>
    public ReadOnlySpan<char> LineText => lines.Current.Span;

    public override ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            cells.Count == 0
                ? lines.Current[column].Span
                : CollectionsMarshal.AsSpan(unquoted).Slice(cells[column].Start, cells[column].Length);
    }

    /// <summary>
    /// A byte-order mark decides the encoding, and else the option. What does not decode is an exception.
    /// </summary>
    public static TextRows Open(InputBytes bytes, char separator, int skip, Reading reading)
    {
        var encoding = EncodingNamed(reading.Options.Encoding ?? "utf-8");
        var text = new StreamReader(
            bytes.Open(),
            encoding,
            detectEncodingFromByteOrderMarks: true,
            InputBytes.BufferLength
        );
        return new(text, separator, reading.Name, skip);
    }

    public override bool IsQuoted(int column) => cells.Count > 0 && cells[column].IsQuoted;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ReadValues(int first, double[] values, Cells meaning)
    {
        for (var j = 0; j < values.Length; j++)
            values[j] = first + j < Count ? meaning.Value(this[first + j]) : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool MoveNext()
    {
        if (!NextLine())
            return false;

        Line = LastLine;
        cells.Clear();
        unquoted.Clear();
        if (separator == ' ' || LineText.Contains('"'))
            Split(LineText);
        Count = cells.Count > 0 ? cells.Count : lines.Current.ColCount;
        return true;
    }

    /// <summary>Sep throws when a line outgrows its buffer, which is a few times the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool NextLine()
    {
        try
        {
            LastLine++;
            return lines.MoveNext() && (LineText.Length <= Fault.LongestLine ? true : throw TooLong());
        }
        catch (NotSupportedException)
        {
            throw TooLong();
        }
    }

    public override void Dispose()
    {
        lines.Dispose();
        text.Dispose();
    }

    private static Encoding EncodingNamed(string name)
    {
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw Fault.Of($"--encoding takes the name of an encoding, such as windows-1252, not \"{name}\".");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(ReadOnlySpan<char> rest)
    {
        while (true)
        {
            rest = AddCell(separator == ' ' ? rest.TrimStart(spaces) : rest);
            if (separator == ' ' ? rest.IsWhiteSpace() : rest.IsEmpty)
                return;
            rest = rest[1..];
        }
    }

    /// <summary>Takes the first cell, and returns the line from the separator after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<char> AddCell(ReadOnlySpan<char> line)
    {
        var start = unquoted.Count;
        var firstLine = LastLine;
        if (line.TrimStart(spaces) is ['"', .. var inside])
        {
            var after = AddQuoted(inside);
            var next = separator == ' ' ? after : after.TrimStart(spaces);
            var endsCell = next.IsEmpty || separators.Contains(next[0]);
            HasOpenQuote |= !endsCell && LastLine > firstLine;
            if (endsCell || HasOpenQuote)
            {
                cells.Add((start, unquoted.Count - start, IsQuoted: true));
                return endsCell ? next : [];
            }

            // In a cell such as "Big" one, the quotes are part of the text.
            CollectionsMarshal.SetCount(unquoted, start);
        }

        var length = line.IndexOfAny(separators) is >= 0 and var end ? end : line.Length;
        unquoted.AddRange(line[..length]);
        cells.Add((start, length, IsQuoted: false));
        return line[length..];
    }

    /// <summary>
    /// Takes the text up to the closing quote, over as many lines as it needs, and returns what follows. A quote inside
    /// is doubled, or by R's write.table has a backslash before it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<char> AddQuoted(ReadOnlySpan<char> rest)
    {
        while (true)
        {
            var quote = rest.IndexOf('"');
            if (quote < 0)
            {
                unquoted.AddRange(rest);
                unquoted.Add('\n');
                HasOpenQuote |= unquoted.Count > Fault.LongestLine || !NextLine();
                if (HasOpenQuote)
                    return [];
                rest = LineText;
                continue;
            }

            var after = rest[(quote + 1)..];
            var isEscaped =
                rest[..quote] is [.., '\\'] && after is [var next, ..] && (next != separator || next == ' ');
            unquoted.AddRange(rest[..(isEscaped ? quote - 1 : quote)]);
            if (!isEscaped && after is not ['"', ..])
                return after;

            unquoted.Add('"');
            rest = isEscaped ? after : after[1..];
        }
    }

    private EmException TooLong() =>
        Fault.Of(Invariant($"A line of {name} is longer than the limit of {Fault.LongestLine:N0} characters."));
}
