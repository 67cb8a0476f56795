using System.Runtime.InteropServices;

namespace EmFunctional.Models;

/// <summary>Zeroed native memory on a cache line, which lives for one chunk of one pass and never burdens the collector.</summary>
internal readonly unsafe struct Scratch : IDisposable
{
    /// <summary>The rows that a kernel takes at a time: a multiple of two registers at every width.</summary>
    public const int Block = 128;

    /// <summary>The distance between a block's columns. The extra line keeps them out of each other's cache sets.</summary>
    public const int Stride = Block + 8;

    public Scratch(int length)
    {
        var bytes = (nuint)Math.Max(length, 1) * sizeof(double);
        Start = (double*)NativeMemory.AlignedAlloc(bytes, 64);
        NativeMemory.Clear(Start, bytes);
    }

    public double* Start { get; }

    /// <summary>The rows that a kernel runs over for a block of so many: whole pairs of the widest register.</summary>
    public static int Padded(int count) => (count + 15) & ~15;

    public Span<double> Column(int column, int count) => new(Start + column * Stride, count);

    public void Dispose() => NativeMemory.AlignedFree(Start);
}
