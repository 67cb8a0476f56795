using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace EmFunctional.Tests;

/// <summary>
/// Reads a PNG file of 8-bit greys that is not interlaced. It shares no code with the package that writes them.
/// </summary>
internal static class PngDecoder
{
    private const byte Greyscale = 0;

    /// <summary>The polynomial of CRC-32, with its bits reversed.</summary>
    private const uint Polynomial = 0xEDB88320;

    /// <summary>A chunk's length and name come before its data, and its checksum after. Each has four bytes.</summary>
    private const int Field = 4;

    private static readonly byte[] Signature = [0x89, (byte)'P', (byte)'N', (byte)'G', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The grey level of each pixel, row after row.</summary>
    public static int[][] Greys(byte[] file)
    {
        Assert.Equal(Signature, file[..Signature.Length]);
        var chunks = Chunks(file).ToLookup(chunk => chunk.Name, chunk => chunk.Data);
        Assert.Single(chunks["IEND"]);

        var header = Assert.Single(chunks["IHDR"]);
        var width = BinaryPrimitives.ReadInt32BigEndian(header);
        var height = BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(Field));
        Assert.Equal([8, Greyscale, 0, 0, 0], header[8..]);

        var stride = 1 + width;
        var lines = Inflate([.. chunks["IDAT"].SelectMany(data => data)]);
        Assert.Equal(height * stride, lines.Length);

        return [.. Unfilter(lines.Chunk(stride)).Select(row => Array.ConvertAll(row, grey => (int)grey))];
    }

    private static IEnumerable<(string Name, byte[] Data)> Chunks(byte[] file)
    {
        for (var start = Signature.Length; start < file.Length; )
        {
            var data = start + 2 * Field;
            var end = data + BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(start));
            Assert.Equal(Checksum(file[(start + Field)..end]), BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(end)));
            yield return (Encoding.ASCII.GetString(file, start + Field, Field), file[data..end]);
            start = end + Field;
        }
    }

    private static byte[] Inflate(byte[] compressed)
    {
        using var source = new ZLibStream(new MemoryStream(compressed), CompressionMode.Decompress);
        using var inflated = new MemoryStream();
        source.CopyTo(inflated);
        return inflated.ToArray();
    }

    private static uint Checksum(byte[] bytes)
    {
        var remainder = uint.MaxValue;
        foreach (var next in bytes)
        {
            remainder ^= next;
            for (var bit = 0; bit < 8; bit++)
                remainder = (remainder >> 1) ^ ((remainder & 1) * Polynomial);
        }
        return ~remainder;
    }

    /// <summary>A line's first byte says how each later one was predicted from its neighbours.</summary>
    private static IEnumerable<byte[]> Unfilter(IEnumerable<byte[]> lines)
    {
        byte[] above = [];
        foreach (var line in lines)
        {
            var row = line[1..];
            for (var i = 0; i < row.Length; i++)
            {
                var left = row.ElementAtOrDefault(i - 1);
                var corner = above.ElementAtOrDefault(i - 1);
                row[i] += (byte)Predicted(line[0], left, above.ElementAtOrDefault(i), corner);
            }
            yield return row;
            above = row;
        }
    }

    private static int Predicted(byte filter, int left, int up, int corner) =>
        filter switch
        {
            0 => 0,
            1 => left,
            2 => up,
            3 => (left + up) / 2,
            4 => new[] { left, up, corner }.MinBy(neighbour => Abs(left + up - corner - neighbour)),
            _ => throw new InvalidDataException($"There is no filter {filter}."),
        };
}
