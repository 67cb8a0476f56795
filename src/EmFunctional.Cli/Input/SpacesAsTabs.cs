using System.Text;

namespace EmFunctional.Cli;

/// <summary>
/// Reads each run of spaces between cells as one tab, and drops those at the ends of a line. Quoted text is left alone.
/// </summary>
internal sealed class SpacesAsTabs(TextReader inner) : TextReader
{
    /// <summary>Large enough that a file takes few reads.</summary>
    private const int BufferLength = 1 << 14;

    private readonly char[] input = new char[BufferLength];
    private readonly StringBuilder converted = new();
    private bool inQuotes;
    private bool lineHasCell;

    /// <summary>Whether spaces have followed a cell. They become a tab only if another cell follows them.</summary>
    private bool gapPending;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (converted.Length < buffer.Length)
        {
            var read = inner.Read(input);
            if (read == 0)
                break;

            Convert(input.AsSpan(0, read));
        }

        var count = Math.Min(converted.Length, buffer.Length);
        converted.CopyTo(0, buffer, count);
        converted.Remove(0, count);
        return count;
    }

    private void Convert(ReadOnlySpan<char> text)
    {
        foreach (var c in text)
        {
            if (!inQuotes && c is ' ' or '\t')
            {
                gapPending = lineHasCell;
                continue;
            }

            var endsLine = !inQuotes && c is '\n' or '\r';
            if (gapPending && !endsLine)
                converted.Append('\t');
            converted.Append(c);

            inQuotes ^= c == '"';
            gapPending = false;
            lineHasCell = !endsLine;
        }
    }
}
