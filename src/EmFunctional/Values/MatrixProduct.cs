using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional.Toolkit;

/// <summary>
/// The product of matrices that are stored row after row. MathNet's is many times slower, and takes its threads and its
/// provider from the settings of the process. Each entry here is summed in rising order, so its bits depend on neither
/// the tiles nor the width of the registers.
/// </summary>
public static class MatrixProduct
{
    /// <summary>A tile of the result has so many rows and two registers across, which fills half the registers.</summary>
    private const int TileRows = 4;

    /// <summary>So many terms are summed at a time, so that a strip of b stays in the nearest cache.</summary>
    private const int Depth = 128;

    /// <summary>So many rows of a stay in the next cache, while every strip of b passes them.</summary>
    private const int BandRows = 128;

    private static int TileColumns => 2 * Vector<double>.Count;

    /// <summary>
    /// sum += a b, where a has so many columns and b so many rows. Large blocks of zeros are passed over, so diagonal
    /// and triangular matrices cost less.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> sum, ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner)
    {
        if (inner == 0)
            return;

        var rows = a.Length / inner;
        var columns = b.Length / inner;
        ArgumentOutOfRangeException.ThrowIfNotEqual(sum.Length, rows * columns, nameof(sum));

        var tiledRows = columns < TileColumns ? 0 : rows - rows % TileRows;
        if (tiledRows > 0)
            AddTiles(sum, a[..(tiledRows * inner)], b, inner);

        for (var i = tiledRows; i < rows; i++)
        {
            for (var k = 0; k < inner; k++)
                VectorLoops.AddMultiple(sum[(i * columns)..], a[i * inner + k], b.Slice(k * columns, columns));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTiles(Span<double> sum, ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner)
    {
        var rows = a.Length / inner;
        var columns = b.Length / inner;
        Span<double> room = stackalloc double[Math.Min(Depth, inner) * TileColumns];
        Span<double> edge = stackalloc double[TileRows * TileColumns];

        for (var first = 0; first < inner; first += Depth)
        for (var top = 0; top < rows; top += BandRows)
        {
            var depth = Math.Min(Depth, inner - first);
            var bottom = Math.Min(top + BandRows, rows);
            if (depth < inner && IsZero(a[(top * inner + first)..], bottom - top, depth, inner))
                continue;

            var strip = room[..(depth * TileColumns)];
            for (var left = 0; left < columns; left += TileColumns)
            {
                var width = Math.Min(TileColumns, columns - left);
                Copy(b[(first * columns + left)..], columns, strip, TileColumns, depth, width);
                if (depth < inner && IsZero(strip, depth, width, TileColumns))
                    continue;

                for (var i = top; i < bottom; i += TileRows)
                {
                    var tile = sum[(i * columns + left)..];
                    if (width == TileColumns)
                    {
                        AddTile(tile, columns, a[(i * inner + first)..], inner, strip);
                        continue;
                    }

                    Copy(tile, columns, edge, TileColumns, TileRows, width);
                    AddTile(edge, TileColumns, a[(i * inner + first)..], inner, strip);
                    Copy(edge, TileColumns, tile, columns, TileRows, width);
                }
            }
        }
    }

    /// <summary>Adds four rows of a, times a strip of b, to a tile that is held in registers meanwhile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTile(Span<double> tile, int stride, ReadOnlySpan<double> a, int inner, Span<double> strip)
    {
        var pairs = MemoryMarshal.Cast<double, Pair>(strip);
        var a0 = a[..pairs.Length];
        var a1 = a.Slice(inner, pairs.Length);
        var a2 = a.Slice(2 * inner, pairs.Length);
        var a3 = a.Slice(3 * inner, pairs.Length);

        var row0 = new Pair(tile);
        var row1 = new Pair(tile[stride..]);
        var row2 = new Pair(tile[(2 * stride)..]);
        var row3 = new Pair(tile[(3 * stride)..]);
        for (var k = 0; k < pairs.Length; k++)
        {
            var terms = pairs[k];
            row0 = row0.Plus(a0[k], terms);
            row1 = row1.Plus(a1[k], terms);
            row2 = row2.Plus(a2[k], terms);
            row3 = row3.Plus(a3[k], terms);
        }

        row0.CopyTo(tile);
        row1.CopyTo(tile[stride..]);
        row2.CopyTo(tile[(2 * stride)..]);
        row3.CopyTo(tile[(3 * stride)..]);
    }

    [MethodImpl(VectorLoops.Hot)]
    private static void Copy(
        ReadOnlySpan<double> from,
        int fromStride,
        Span<double> to,
        int toStride,
        int rows,
        int width
    )
    {
        for (var i = 0; i < rows; i++)
        {
            if (width == TileColumns)
                new Pair(from[(i * fromStride)..]).CopyTo(to[(i * toStride)..]);
            else
                from.Slice(i * fromStride, width).CopyTo(to[(i * toStride)..]);
        }
    }

    [MethodImpl(VectorLoops.Hot)]
    private static bool IsZero(ReadOnlySpan<double> block, int rows, int width, int stride)
    {
        for (var i = 0; i < rows; i++)
        {
            foreach (var entry in block.Slice(i * stride, width))
            {
                if (entry != 0)
                    return false;
            }
        }
        return true;
    }

    /// <summary>One row of a tile.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Pair(Vector<double> left, Vector<double> right)
    {
        private readonly Vector<double> left = left;
        private readonly Vector<double> right = right;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair(ReadOnlySpan<double> values)
            : this(new(values), new(values[Vector<double>.Count..])) { }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(double factor, Pair terms) => new(left + factor * terms.left, right + factor * terms.right);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void CopyTo(Span<double> values)
        {
            left.CopyTo(values);
            right.CopyTo(values[Vector<double>.Count..]);
        }
    }
}
