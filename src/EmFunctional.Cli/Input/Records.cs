using System.Text;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>Splits text into rows of cells with Sep. Cells keep their quotes, and a run of spaces counts as one separator.</summary>
internal static class Records
{
    public static SepReader Open(TextReader text, char separator) =>
        Sep.New(separator == ' ' ? '\t' : separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .From(separator == ' ' ? new SpacesAsTabs(text) : text);

    /// <summary>The cells of one line, as text.</summary>
    public static string[] Split(string line, char separator)
    {
        using var reader = Open(new StringReader(line), separator);
        return reader.MoveNext() ? Texts(reader.Current) : [""];
    }

    public static string[] Texts(SepReader.Row row, bool trim = true)
    {
        var cells = new string[row.ColCount];
        for (var j = 0; j < cells.Length; j++)
            cells[j] = trim ? Cells.Text(row[j].Span) : Cells.Unquoted(row[j].Span);
        return cells;
    }

    private sealed class SpacesAsTabs(TextReader inner) : TextReader
    {
        private readonly char[] input = new char[1 << 14];
        private readonly StringBuilder ready = new();
        private bool quoted,
            inLine,
            gap;

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        public override int Read(Span<char> buffer)
        {
            for (int read; ready.Length < buffer.Length && (read = inner.Read(input)) > 0; )
            {
                foreach (var c in input.AsSpan(0, read))
                {
                    var (space, end) = (!quoted && c is ' ' or '\t', !quoted && c is '\n' or '\r');
                    if (!space && !end && gap)
                        ready.Append('\t');
                    if (!space)
                        ready.Append(c);
                    (quoted, gap, inLine) = (quoted ^ (c == '"'), space && inLine, space ? inLine : !end);
                }
            }
            var count = Math.Min(ready.Length, buffer.Length);
            ready.CopyTo(0, buffer, count);
            ready.Remove(0, count);
            return count;
        }
    }
}
