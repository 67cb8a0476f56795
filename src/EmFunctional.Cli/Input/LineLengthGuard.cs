namespace EmFunctional.Cli;

/// <summary>Passes text through, and refuses an endless line before anything tries to hold it.</summary>
internal sealed class LineLengthGuard(TextReader inner, string name) : TextReader
{
    /// <summary>Far below the limit on a line, so that no overlong line can lie within one read.</summary>
    private const int LongestRead = 1 << 16;

    /// <summary>The characters since the last line end.</summary>
    private int lineLength;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        var read = inner.Read(buffer[..Math.Min(buffer.Length, LongestRead)]);
        var lastLineEnd = buffer[..read].LastIndexOfAny('\n', '\r');
        lineLength = lastLineEnd >= 0 ? read - lastLineEnd - 1 : lineLength + read;
        if (lineLength > Limits.LineLength)
            throw TooLong();

        return read;
    }

    public override int Peek() => inner.Peek();

    public override int Read()
    {
        Span<char> one = stackalloc char[1];
        return Read(one) == 1 ? one[0] : -1;
    }

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }

    private UsageException TooLong() =>
        new(Invariant($"A line of {name} is longer than the limit of {Limits.LineLength:N0} characters."));
}
