using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace EmFunctional.Tests;

/// <summary>
/// Reads a grey picture from a PNG file that is not interlaced. It shares no code with the package that writes them.
/// </summary>
internal static class PngDecoder
{
    private const byte TrueColour = 2;
    private const byte Indexed = 3;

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
        var depth = header[8];
        var colourType = header[9];
        Assert.Contains(colourType, new[] { TrueColour, Indexed });
        Assert.Equal([0, 0, 0], header[10..]);

        var channels = colourType == TrueColour ? 3 : 1;
        var stride = 1 + (width * channels * depth + 7) / 8;
        var lines = Inflate([.. chunks["IDAT"].SelectMany(data => data)]);
        Assert.Equal(height * stride, lines.Length);

        int Grey(byte[] row, int x)
        {
            var (colours, index) = colourType == Indexed ? (chunks["PLTE"].Single(), Sample(row, x, depth)) : (row, x);
            return Assert.Single(colours.Skip(3 * index).Take(3).Distinct());
        }

        var rows = Unfilter(lines.Chunk(stride), bytesPerPixel: channels);
        return [.. rows.Select(row => Enumerable.Range(0, width).Select(x => Grey(row, x)).ToArray())];
    }

    private static IEnumerable<(string Name, byte[] Data)> Chunks(byte[] file)
    {
        for (var start = Signature.Length; start < file.Length; )
        {
            var data = start + 2 * Field;
            var end = data + BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(start));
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

    /// <summary>Samples of under a byte are packed from the highest bit down.</summary>
    private static int Sample(byte[] row, int x, int depth) =>
        (row[x * depth / 8] >> (8 - depth - x * depth % 8)) & ((1 << depth) - 1);

    /// <summary>A line's first byte says how each later one was predicted from its neighbours.</summary>
    private static IEnumerable<byte[]> Unfilter(IEnumerable<byte[]> lines, int bytesPerPixel)
    {
        byte[] above = [];
        foreach (var line in lines)
        {
            var row = line[1..];
            for (var i = 0; i < row.Length; i++)
            {
                var left = row.ElementAtOrDefault(i - bytesPerPixel);
                var corner = above.ElementAtOrDefault(i - bytesPerPixel);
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
