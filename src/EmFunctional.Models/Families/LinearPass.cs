using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>The pass for components with log f(x) = h(x) + η · t(x). The table's first column is h, and the others are t.</summary>
internal sealed unsafe class LinearPass(Dataset table, IReadOnlyList<RealVector> natural) : BlockPass(natural.Count)
{
    private readonly double[][] sums = [.. natural.Select(_ => new double[table.ColumnCount - 1])];

    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        for (var k = 0; k < natural.Count; k++)
        {
            var column = output.Column(k, Count);
            TensorPrimitives.Add(Slice(0), offsets[k], column);
            for (var j = 1; j < table.ColumnCount; j++)
                TensorPrimitives.MultiplyAdd(Slice(j), natural[k][j - 1], column, column);
            output.Column(k, Scratch.Padded(Count))[Count..].Clear();
        }
    }

    public override ValueList<Moments> Finish() =>
        [.. sums.Select((sum, k) => new Moments(Totals[k], (RealVector)sum / (Totals[k] > 0 ? Totals[k] : 1)))];

    protected override void Accumulate(int component, double* weights)
    {
        for (var j = 1; j < table.ColumnCount; j++)
            sums[component][j - 1] += FixedOrderSum.Dot(new(weights, Count), Slice(j));
    }

    private ReadOnlySpan<double> Slice(int column) => table.Columns[column].AsSpan().Slice(From, Count);
}
