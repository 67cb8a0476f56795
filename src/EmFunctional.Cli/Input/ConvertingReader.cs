using System.Text;

namespace EmFunctional.Cli;

/// <summary>Passes text through, and changes it a block at a time.</summary>
internal abstract class ConvertingReader(TextReader inner) : TextReader
{
    /// <summary>Large enough that a file takes few reads.</summary>
    private const int BufferLength = 1 << 14;

    private readonly char[] input = new char[BufferLength];

    /// <summary>The text that has been changed and not yet read.</summary>
    protected StringBuilder Converted { get; } = new();

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (Converted.Length < buffer.Length)
        {
            var read = inner.Read(input);
            if (read == 0)
            {
                Finish();
                break;
            }

            Convert(input.AsSpan(0, read));
        }

        var count = Math.Min(Converted.Length, buffer.Length);
        Converted.CopyTo(0, buffer, count);
        Converted.Remove(0, count);
        return count;
    }

    /// <summary>Appends the next block to <see cref="Converted"/>.</summary>
    protected abstract void Convert(ReadOnlySpan<char> text);

    /// <summary>Appends anything that was held back, now that the text has ended.</summary>
    protected virtual void Finish() { }
}
