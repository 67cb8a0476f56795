using System.IO.Compression;

namespace EmFunctional.Cli;

/// <summary>The bytes of a file or of standard input, which can be read more than once.</summary>
/// <param name="Name">What messages call them.</param>
/// <param name="Open">Opens them at the start.</param>
internal sealed record InputBytes(string Name, Func<Stream> Open)
{
    /// <summary>Large enough that a file takes few reads.</summary>
    public const int BufferLength = 1 << 16;

    private const string StandardInput = "-";

    /// <summary>Enough bytes that a binary file almost surely has a zero among them.</summary>
    private const int BytesExamined = 4096;

    /// <summary>The bytes as they are stored, or as they are once unpacked if that is with gzip.</summary>
    public static InputBytes Of(string path, Arguments arguments)
    {
        var stored = path == StandardInput ? FromStandardInput(arguments.Terminal) : FromFile(path, arguments);
        var isGzip = stored.Head() is [0x1F, 0x8B, ..];
        return isGzip ? stored.Unpacked(arguments.Terminal.Cancellation) : stored;
    }

    /// <summary>Bytes that are in memory already.</summary>
    public static InputBytes Of(string name, MemoryStream memory) =>
        new(name, () => new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length, writable: false));

    /// <summary>The first bytes, which show the format.</summary>
    public byte[] Head()
    {
        using var stream = Open();
        var buffer = new byte[BytesExamined];
        var read = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        return buffer[..read];
    }

    /// <summary>The same bytes, in streams that can seek.</summary>
    public InputBytes Seekable(CancellationToken cancellation)
    {
        using var stream = Open();
        return stream.CanSeek ? this : KeptInMemory(stream, Name, cancellation);
    }

    private static InputBytes FromStandardInput(Terminal terminal)
    {
        using var input = terminal.Input();
        return KeptInMemory(input, "standard input", terminal.Cancellation);
    }

    private static InputBytes FromFile(string path, Arguments arguments)
    {
        if (Directory.Exists(path))
            throw new UsageException($"{path} is a folder, not a file.");
        if (!File.Exists(path))
            throw new UsageException($"There is no file {path}.");

        arguments.Inputs.Add(path);

        // A named pipe cannot seek, and can be read only once.
        return new InputBytes(path, () => OpenFile(path)).Seekable(arguments.Terminal.Cancellation);
    }

    /// <summary>The stream has no buffer, because its reader has one.</summary>
    private static FileStream OpenFile(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);

    private static InputBytes KeptInMemory(Stream pipe, string name, CancellationToken cancellation)
    {
        var memory = new MemoryStream();
        var buffer = new byte[BufferLength];
        while (true)
        {
            var read = ReadUnlessCancelled(pipe, buffer, cancellation);
            if (read == 0)
                return Of(name, memory);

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

    /// <summary>
    /// Gzip does not state a size above 4 GB, so a first pass unpacks and keeps nothing. It finds a file that is too
    /// large or damaged before any memory is spent on its rows.
    /// </summary>
    private InputBytes Unpacked(CancellationToken cancellation)
    {
        var unpacked = this with { Open = () => new GZipStream(Open(), CompressionMode.Decompress) };
        using var stream = unpacked.Open();
        var buffer = new byte[BufferLength];
        var length = 0L;
        try
        {
            while (stream.Read(buffer) is > 0 and var read)
            {
                cancellation.ThrowIfCancellationRequested();
                length += read;
                Limits.RequireUnpacked(length, Name);
            }
        }
        catch (InvalidDataException)
        {
            throw new UsageException($"{Name} is a gzip file that is damaged or cut short.");
        }
        return unpacked;
    }
}
