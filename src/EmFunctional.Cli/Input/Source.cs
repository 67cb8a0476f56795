using System.Text;

namespace EmFunctional.Cli;

/// <summary>The text of a file or of standard input, which can be read more than once.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens its bytes at the start.</param>
/// <param name="Encoding">That of --encoding, or else the one that its first bytes suggest.</param>
internal sealed record Source(string Name, Func<Stream> Open, Encoding Encoding)
{
    private const string StandardInput = "-";

    /// <summary>The code page of Windows in western Europe and the Americas.</summary>
    private const int WesternCodePage = 1252;

    /// <summary>Enough bytes that a binary file almost surely has a zero among them.</summary>
    private const int BytesExamined = 4096;

    /// <summary>Large enough that a file takes few reads.</summary>
    private const int BufferLength = 1 << 16;

    static Source() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Source Of(string path, Arguments arguments)
    {
        var name = path == StandardInput ? "standard input" : path;
        var open = path == StandardInput ? FromStandardInput(name, arguments.Terminal) : FromFile(path, arguments);

        using var stream = open();
        var encoding = GivenEncoding(arguments) ?? DetectEncoding(stream, name);
        return new(name, open, encoding);
    }

    /// <summary>The same bytes in the usual Windows code page, for when they turn out not to be UTF-8.</summary>
    public Source InCodePage() => this with { Encoding = Encoding.GetEncoding(WesternCodePage) };

    public TextReader Reader()
    {
        var text = new StreamReader(Open(), Encoding, detectEncodingFromByteOrderMarks: true, BufferLength);
        return new LineLengthGuard(text, Name);
    }

    private static Func<Stream> FromStandardInput(string name, Terminal terminal)
    {
        using var input = terminal.Input();
        return KeptInMemory(input, name, terminal.Cancellation);
    }

    private static Func<Stream> FromFile(string path, Arguments arguments)
    {
        if (Directory.Exists(path))
            throw new UsageException($"{path} is a folder, not a file.");
        if (!File.Exists(path))
            throw new UsageException($"There is no file {path}.");

        arguments.Inputs.Add(path);

        // A named pipe cannot seek, and can be read only once.
        using var file = OpenFile(path);
        return file.CanSeek ? () => OpenFile(path) : KeptInMemory(file, path, arguments.Terminal.Cancellation);
    }

    /// <summary>The stream has no buffer, because its reader has one.</summary>
    private static FileStream OpenFile(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);

    private static Func<Stream> KeptInMemory(Stream pipe, string name, CancellationToken cancellation)
    {
        var memory = new MemoryStream();
        var buffer = new byte[BufferLength];
        while (true)
        {
            var read = ReadUnlessCancelled(pipe, buffer, cancellation);
            if (read == 0)
                return () => new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length, writable: false);

            if (memory.Length + read > Limits.PipedBytes)
                throw new UsageException($"{name} is longer than 2 GB, the limit for a pipe. Give it as a file.");

            memory.Write(buffer, 0, read);
        }
    }

    /// <summary>A read that waits on a pipe may not notice an interrupt, so the wait for it is cancelled too.</summary>
    private static int ReadUnlessCancelled(Stream pipe, byte[] buffer, CancellationToken cancellation)
    {
        var reading = pipe.ReadAsync(buffer, 0, buffer.Length, cancellation);
        return reading.WaitAsync(cancellation).GetAwaiter().GetResult();
    }

    private static Encoding? GivenEncoding(Arguments arguments)
    {
        if (arguments.Text(Options.Encoding) is not { } name)
            return null;

        try
        {
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw arguments.Wrong(Options.Encoding, "the name of an encoding, such as utf-8 or windows-1251");
        }
    }

    private static Encoding DetectEncoding(Stream stream, string name)
    {
        var buffer = new byte[BytesExamined];
        var read = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        ReadOnlySpan<byte> head = buffer.AsSpan(0, read);

        var isZip = head is [0x50, 0x4B, 3, 4, ..];
        var isOldExcel = head is [0xD0, 0xCF, 0x11, 0xE0, ..];
        if (isZip || isOldExcel)
            throw new UsageException($"{name} is a workbook or an archive. Save the table as CSV.");

        var isGzip = head is [0x1F, 0x8B, ..];
        if (isGzip)
            throw new UsageException($"{name} is compressed. Unpack it, or pipe it in and give - as the file.");

        // UTF-16 shows itself by a byte-order mark, or by the zero in every other byte of its ASCII characters.
        return head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when !head.Contains((byte)0) => new UTF8Encoding(false, throwOnInvalidBytes: true),
            _ => throw new UsageException($"{name} is not a text file. Save the table as CSV."),
        };
    }
}
