using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Σ a bᵀ over pairs of vectors that are given one at a time, and summed many at a time as a matrix product.</summary>
/// <param name="rows">The length of each a.</param>
/// <param name="columns">The length of each b.</param>
/// <param name="pairs">How many there will be, if that is known.</param>
internal sealed class OuterSums(int rows, int columns, int pairs = int.MaxValue)
{
    /// <summary>With so many pairs, the product spends its time on arithmetic and not on loading the sum.</summary>
    private const int LargestBatch = 128;

    private readonly int batch = Math.Min(pairs, LargestBatch);

    /// <summary>The waiting a as columns, and the waiting b as rows.</summary>
    private readonly double[] left = new double[rows * Math.Min(pairs, LargestBatch)];
    private readonly double[] right = new double[Math.Min(pairs, LargestBatch) * columns];

    private readonly double[] sum = new double[rows * columns];
    private int waiting;

    [MethodImpl(Lanes.Hot)]
    public void Add(double weight, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (var i = 0; i < rows; i++)
            left[i * batch + waiting] = weight * a[i];
        b[..columns].CopyTo(right.AsSpan(waiting * columns));

        if (++waiting == batch)
            SumWaiting();
    }

    /// <summary>The sum so far.</summary>
    public RealMatrix Total()
    {
        SumWaiting();
        return RealMatrix.Of(rows, columns, sum);
    }

    private void SumWaiting()
    {
        for (var i = 1; i < rows && waiting < batch; i++)
            left.AsSpan(i * batch, waiting).CopyTo(left.AsSpan(i * waiting));
        MatrixProduct.Add(sum, left.AsSpan(0, rows * waiting), right.AsSpan(0, waiting * columns), waiting);
        waiting = 0;
    }
}
