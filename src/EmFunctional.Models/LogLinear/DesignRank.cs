using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// How many of a log-linear model's effects some cells determine: the rank of their rows X of the design.
/// </summary>
internal static class DesignRank
{
    /// <summary>The work grows with the cube of the effects. <see cref="GoodnessOfFit"/> quotes this number.</summary>
    private const int MostEffects = 3000;

    /// <summary>
    /// A pivot under this share of its diagonal entry is rounding error. A true one is a ratio of counts of cells, of
    /// which there are at most two million.
    /// </summary>
    private const double RoundingShare = 1e-9;

    /// <summary>The rank, or null if it would take too long to find.</summary>
    public static int? Of(Hierarchy hierarchy, int[] cells)
    {
        var effects = hierarchy.EffectCount;
        if (cells.Length == hierarchy.Grid.Count)
            return effects;

        var isSaturated = effects == hierarchy.Grid.Count;
        if (isSaturated)
            return cells.Length;

        return effects <= MostEffects ? CountPivots(CrossProducts(hierarchy, cells)) : null;
    }

    /// <summary>XᵀX, which counts the cells that each pair of effects both multiply.</summary>
    private static double[][] CrossProducts(Hierarchy hierarchy, int[] cells)
    {
        var size = hierarchy.EffectCount;
        var products = Enumerable.Range(0, size).Select(_ => new double[size]).ToArray();
        foreach (var effects in cells.Select(hierarchy.EffectsOn))
        {
            foreach (var first in effects)
            {
                foreach (var second in effects)
                    products[first][second]++;
            }
        }
        return products;
    }

    /// <summary>
    /// Gaussian elimination on the upper triangle, which it overwrites. A column that depends on those before it leaves
    /// no pivot. MathNet finds a rank by singular values, which would take minutes at this size.
    /// </summary>
    private static int CountPivots(double[][] matrix)
    {
        var diagonal = matrix.Select((row, k) => row[k]).ToArray();
        var pivots = 0;
        for (var k = 0; k < matrix.Length; k++)
        {
            var pivot = matrix[k][k];
            if (pivot <= RoundingShare * diagonal[k])
                continue;

            pivots++;
            for (var i = k + 1; i < matrix.Length; i++)
            {
                var rest = matrix[i].AsSpan(i);
                TensorPrimitives.MultiplyAdd(matrix[k].AsSpan(i), -matrix[k][i] / pivot, rest, rest);
            }
        }
        return pivots;
    }
}
