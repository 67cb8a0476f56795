using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Σ w x xᵀ over rows that are given one at a time, and summed a block at a time by the kernel.</summary>
internal sealed unsafe class CrossProducts(int length) : IDisposable
{
    private readonly int padded = Tiles.Padded(length);
    private readonly (int Row, int Column)[] entries = Tiles.Order(Tiles.Padded(length));

    /// <summary>The waiting rows, with their weights in one more column.</summary>
    private readonly Scratch block = new((Tiles.Padded(length) + 1) * Scratch.Stride);

    private readonly Scratch work = new((Tiles.Padded(length) + 1) * Scratch.Stride);
    private readonly Scratch origin = new(Tiles.Padded(length));

    /// <summary>Σ w x and then the products, a register an entry.</summary>
    private readonly Scratch sums = new(Tiles.Padded(length) * (Tiles.Padded(length) + 3) / 2 * Kernel.Best.Width);

    private int waiting;

    [MethodImpl(Lanes.Hot)]
    public void Add(ReadOnlySpan<double> row, double weight)
    {
        for (var j = 0; j < length; j++)
            block.At(waiting, j) = row[j];
        block.At(waiting, padded) = weight;

        if (++waiting == Scratch.BlockRows)
            SumWaitingRows();
    }

    /// <summary>The sum. No row may be added afterwards.</summary>
    public RealMatrix Finish()
    {
        SumWaitingRows();
        Kernel.Best.Reduce(sums.Start, padded + entries.Length);

        var matrix = new double[length * length];
        for (var entry = 0; entry < entries.Length; entry++)
        {
            var (i, j) = entries[entry];
            if (i >= length)
                continue;

            matrix[i * length + j] = sums.Start[padded + entry];
            matrix[j * length + i] = sums.Start[padded + entry];
        }
        return RealMatrix.Of(length, length, matrix);
    }

    public void Dispose()
    {
        block.Dispose();
        work.Dispose();
        origin.Dispose();
        sums.Dispose();
    }

    private void SumWaitingRows()
    {
        var rows = Scratch.Padded(waiting);
        block.Column(padded, rows)[waiting..].Clear();
        Kernel.Best.Scatter(block.Start, padded, rows, origin.Start, block.ColumnStart(padded), work.Start, sums.Start);
        waiting = 0;
    }
}
