using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>The pass for components with log f(x) = h(x) + η · t(x).</summary>
/// <param name="table">The rows: the first column is h, and the others are t.</param>
/// <param name="eta">Each component's η.</param>
internal sealed unsafe class LinearPass(Dataset table, IReadOnlyList<RealVector> eta) : MomentPass(eta.Count)
{
    /// <summary>For each component, Σ w t.</summary>
    private readonly double[][] sums = [.. eta.Select(_ => new double[table.ColumnCount - 1])];

    private int StatisticCount => table.ColumnCount - 1;

    public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
    {
        for (var k = 0; k < eta.Count; k++)
        {
            var logDensities = output.Column(k, Count);
            TensorPrimitives.Add(H(), offsets[k], logDensities);
            for (var j = 0; j < StatisticCount; j++)
                TensorPrimitives.MultiplyAdd(T(j), eta[k][j], logDensities, logDensities);

            output.Column(k, Scratch.Padded(Count))[Count..].Clear();
        }
    }

    public override ValueList<Moments> ToMoments() => [.. sums.Select((sum, k) => MeanOf(sum, Totals[k]))];

    protected override void Accumulate(int component, double* weights)
    {
        for (var j = 0; j < StatisticCount; j++)
            sums[component][j] += FixedOrderSum.Dot(new(weights, Count), T(j));
    }

    private static Moments MeanOf(RealVector sum, double weight) => new(weight, sum / (weight > 0 ? weight : 1));

    /// <summary>h in the rows that are loaded.</summary>
    private ReadOnlySpan<double> H() => table.Columns[0].AsSpan().Slice(From, Count);

    /// <summary>Entry j of t in the rows that are loaded.</summary>
    private ReadOnlySpan<double> T(int j) => table.Columns[j + 1].AsSpan().Slice(From, Count);
}
