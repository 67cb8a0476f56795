using System.Text;

namespace EmFunctional.Cli;

/// <summary>The text of a file or of standard input, which can be read more than once.</summary>
internal sealed record Source(string Name, Func<Stream> Open, Encoding Encoding)
{
    static Source() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Source Of(string path, Arguments arguments)
    {
        if (path != "-" && !File.Exists(path))
            throw new UsageException(
                Directory.Exists(path) ? $"{path} is a folder, not a file." : $"There is no file {path}."
            );
        if (path != "-")
            arguments.Inputs.Add(path);
        var name = path == "-" ? "standard input" : path;
        Func<Stream> open =
            path == "-"
                ? arguments.Terminal.Input
                : () =>
                    new FileStream(
                        path,
                        FileMode.Open,
                        FileAccess.Read,
                        FileShare.ReadWrite,
                        0,
                        FileOptions.SequentialScan
                    );
        using var first = open();
        if (path == "-" || !first.CanSeek)
            open = Kept(first, name, arguments.Terminal.Cancellation);

        var head = new byte[4096];
        using var again = open();
        return new(
            name,
            open,
            Chosen(arguments)
                ?? Detect(head.AsSpan(0, again.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)), name)
        );
    }

    /// <summary>The same bytes in the usual Windows code page, for when they turn out not to be UTF-8.</summary>
    public Source InCodePage() => this with { Encoding = Encoding.GetEncoding(1252) };

    public TextReader Reader() =>
        new LineGuard(new StreamReader(Open(), Encoding, detectEncodingFromByteOrderMarks: true, 1 << 16), Name);

    private static Encoding? Chosen(Arguments arguments)
    {
        try
        {
            return arguments.Text(Options.Encoding) is { } name
                ? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : null;
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw arguments.Wrong(Options.Encoding, "the name of an encoding, such as utf-8 or windows-1251");
        }
    }

    private static Encoding Detect(ReadOnlySpan<byte> head, string name)
    {
        if (head is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            throw new UsageException($"{name} is a workbook or an archive. Save the table as CSV.");
        if (head is [0x1F, 0x8B, ..])
            throw new UsageException($"{name} is compressed. Unpack it, or pipe it in and give - as the file.");
        if (head is [0xFF, 0xFE, 0, 0, ..])
            return Encoding.UTF32;
        if (head is [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..])
            return Encoding.Unicode;
        if (head is [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..])
            return Encoding.BigEndianUnicode;
        return head.Contains((byte)0)
            ? throw new UsageException($"{name} is not a text file. Save the table as CSV.")
            : new UTF8Encoding(false, throwOnInvalidBytes: true);
    }

    private static Func<Stream> Kept(Stream pipe, string name, CancellationToken cancellation)
    {
        var (memory, buffer) = (new MemoryStream(), new byte[1 << 16]);
        for (
            int read;
            (
                read = pipe.ReadAsync(buffer, 0, buffer.Length, cancellation)
                    .WaitAsync(cancellation)
                    .GetAwaiter()
                    .GetResult()
            ) > 0;

        )
        {
            if (memory.Length + read > Limits.PipedBytes)
                throw new UsageException($"{name} is longer than 2 GB, the limit for a pipe. Give it as a file.");
            memory.Write(buffer, 0, read);
        }
        return () => new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length, writable: false);
    }

    /// <summary>Refuses an endless line before anything tries to hold it.</summary>
    private sealed class LineGuard(TextReader inner, string name) : TextReader
    {
        private int length;

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        public override int Read(Span<char> buffer)
        {
            var read = inner.Read(buffer[..Math.Min(buffer.Length, 1 << 16)]);
            length = buffer[..read].LastIndexOfAny('\n', '\r') is >= 0 and var end ? read - end - 1 : length + read;
            return length <= Limits.LineLength
                ? read
                : throw new UsageException(
                    Invariant($"A line of {name} is longer than the limit of {Limits.LineLength:N0} characters.")
                );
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
    }
}
