using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional.Models;

/// <summary>
/// Zeroed native memory that starts on a cache line. It lives for one chunk of one pass, and never burdens the garbage
/// collector. It usually holds a block of rows, stored a column at a time.
/// </summary>
internal readonly unsafe struct Scratch : IDisposable
{
    /// <summary>The rows that a kernel takes at a time: a multiple of two registers at every width.</summary>
    public const int BlockRows = 128;

    /// <summary>
    /// The distance between a block's columns. The extra cache line keeps them out of each other's cache sets.
    /// </summary>
    public const int Stride = BlockRows + CacheLineBytes / sizeof(double);

    private const int CacheLineBytes = 64;

    /// <summary>The doubles in two of the widest registers, which is the most that a kernel's loop takes.</summary>
    private const int RowMultiple = 16;

    public Scratch(int length)
    {
        var bytes = (nuint)Math.Max(length, 1) * sizeof(double);
        Start = (double*)NativeMemory.AlignedAlloc(bytes, CacheLineBytes);
        NativeMemory.Clear(Start, bytes);
    }

    public double* Start { get; }

    /// <summary>The rows that a kernel runs over for a block of so many: the next multiple of 16.</summary>
    public static int Padded(int count) => (count + (RowMultiple - 1)) & ~(RowMultiple - 1);

    /// <summary>The blocks into which the rows from one up to another fall.</summary>
    public static IEnumerable<(int Start, int Count)> Blocks(int from, int to)
    {
        for (var start = from; start < to; start += BlockRows)
            yield return (start, Math.Min(BlockRows, to - start));
    }

    /// <summary>The first rows of a column of the block.</summary>
    public Span<double> Column(int column, int count) => new(Start + column * Stride, count);

    /// <summary>Adds values to the first rows of a column.</summary>
    public void Add(int column, ReadOnlySpan<double> values) =>
        System.Numerics.Tensors.TensorPrimitives.Add(
            Column(column, values.Length),
            values,
            Column(column, values.Length)
        );

    /// <summary>Where a column of the block begins.</summary>
    [MethodImpl(Lanes.Inline)]
    public double* ColumnStart(int column) => Start + column * Stride;

    /// <summary>One value of the block. Its place is not checked.</summary>
    [MethodImpl(Lanes.Inline)]
    public ref double At(int row, int column) => ref Start[column * Stride + row];

    public void Dispose() => NativeMemory.AlignedFree(Start);
}
