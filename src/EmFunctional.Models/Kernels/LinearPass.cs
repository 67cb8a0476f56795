using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>The pass for components with log f(x) = h(x) + η · t(x). The table's first column is h, and the others are t.</summary>
internal sealed class LinearPass(Dataset table, IReadOnlyList<RealVector> natural) : BlockPass
{
    private readonly double[][] sums = [.. natural.Select(_ => new double[table.Width])];

    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        for (var k = 0; k < natural.Count; k++)
        {
            var column = output.Column(k, Count);
            TensorPrimitives.Add(Slice(0), offsets[k], column);
            for (var j = 1; j < table.Width; j++) TensorPrimitives.MultiplyAdd(Slice(j), natural[k][j - 1], column, column);
            output.Column(k, Scratch.Padded(Count))[Count..].Clear();
        }
    }

    public override void Accumulate(Scratch weights)
    {
        for (var k = 0; k < natural.Count; k++)
        {
            sums[k][0] += Ordered.Sum(weights.Column(k, Count));
            for (var j = 1; j < table.Width; j++) sums[k][j] += Ordered.Dot(weights.Column(k, Count), Slice(j));
        }
    }

    public override ValueList<Moments> Finish() => [.. sums.Select(sum => new Moments(sum[0], RealVector.Generate(sum.Length - 1, j => sum[0] > 0 ? sum[j + 1] / sum[0] : 0)))];

    private ReadOnlySpan<double> Slice(int column) => table.Column(column).Slice(From, Count);
}
