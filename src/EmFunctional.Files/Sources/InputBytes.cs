using System.IO.Compression;

namespace EmFunctional.Files;

/// <summary>Bytes that can be read more than once.</summary>
/// <param name="Open">Opens them at the start.</param>
internal sealed record InputBytes(Func<Stream> Open)
{
    /// <summary>Large enough that a file takes few reads.</summary>
    public const int BufferLength = 1 << 16;

    /// <summary>Without this, a gzip file that was cut short reads as a shorter table.</summary>
    static InputBytes() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <summary>The stream has no buffer, because its reader has one.</summary>
    public static InputBytes OfFile(string path) =>
        File.Exists(path)
            ? new(() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0))
            : throw Fault.Of($"There is no file {path}.");

    /// <summary>The first bytes, which show the format.</summary>
    public byte[] Head()
    {
        using var stream = Open();
        var buffer = new byte[64];
        return buffer[..stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
    }

    /// <summary>The same bytes in streams that can seek. Those of a pipe are kept in memory.</summary>
    public InputBytes Seekable(string name, CancellationToken cancellation)
    {
        using var stream = Open();
        return stream.CanSeek ? this : KeptInMemory(stream, name, cancellation);
    }

    public static InputBytes KeptInMemory(Stream pipe, string name, CancellationToken cancellation)
    {
        var memory = new MemoryStream();
        var buffer = new byte[BufferLength];

        // A read that waits on a pipe may not notice an interrupt, so the wait for it is cancelled too.
        int Read() =>
            pipe.ReadAsync(buffer, 0, buffer.Length, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
        while (Read() is > 0 and var read)
        {
            if (memory.Length + read > Fault.MostBytes)
                throw Fault.Of($"{name} is longer than 2 GB, the limit for a pipe. Give it as a file.");
            memory.Write(buffer, 0, read);
        }
        return new(() => new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length, writable: false));
    }

    /// <summary>
    /// What gzip holds, or else these bytes. It does not state a size above 4 GB, so a first pass unpacks and keeps
    /// nothing. That finds a file that is too large or damaged before any memory is spent on its rows.
    /// </summary>
    public InputBytes Unpacked(string name, CancellationToken cancellation)
    {
        if (Head() is not [0x1F, 0x8B, ..])
            return this;

        var unpacked = new InputBytes(() => new GZipStream(Open(), CompressionMode.Decompress));
        try
        {
            var length = 0L;
            foreach (var block in unpacked.Blocks(cancellation))
                Fault.IfTooLargeUnpacked(length += block.Count, name);
            return unpacked;
        }
        catch (InvalidDataException)
        {
            throw Fault.Of($"{name} is a gzip file that is damaged or cut short.");
        }
    }

    /// <summary>The lines of text, but no more than could each have a separator for every column.</summary>
    public long CountLines(int columns, CancellationToken cancellation)
    {
        var (feeds, returns, length, isEnded) = (0L, 0L, 0L, true);
        foreach (var block in Blocks(cancellation))
        {
            feeds += block.AsSpan().Count((byte)'\n');
            returns += feeds == 0 ? block.AsSpan().Count((byte)'\r') : 0;
            length += block.Count;
            isEnded = block[^1] is (byte)'\n' or (byte)'\r';
        }
        return Math.Min(Math.Max(feeds, returns), length / columns) + (isEnded ? 0 : 1);
    }

    private IEnumerable<ArraySegment<byte>> Blocks(CancellationToken cancellation)
    {
        using var stream = Open();
        var buffer = new byte[BufferLength];
        while (stream.Read(buffer) is > 0 and var read)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return new(buffer, 0, read);
        }
    }
}
