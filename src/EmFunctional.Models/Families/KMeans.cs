using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>k-means++ (Arthur and Vassilvitskii 2007) on standardised columns, so that the clusters do not depend on units.</summary>
internal static class KMeans
{
    /// <param name="data">The rows; a missing value stands at its column's mean.</param>
    /// <param name="k">The number of clusters.</param>
    /// <param name="rounds">The most rounds of Lloyd's algorithm.</param>
    /// <param name="greedy">Whether each centre is the best of several draws.</param>
    /// <param name="random">The generator.</param>
    public static int[] Labels(Dataset data, int k, int rounds, bool greedy, Random random)
    {
        var (means, variances) = data.Summary();
        // Rounded, so that a change of units cannot break a tie the other way.
        var columns = data
            .Columns.Select(
                (column, j) =>
                    Array.ConvertAll(column, x =>
                        variances[j] > 0 && !double.IsNaN(x)
                            ? Math.Round((x - means[j]) / Math.Sqrt(variances[j]), 6)
                            : 0
                    )
            )
            .ToArray();
        var weights = data.Weights?.ToArray() ?? Array.ConvertAll(new double[data.RowCount], _ => 1.0);
        var (labels, nearest, distance, work) = (
            new int[data.RowCount],
            new double[data.RowCount],
            new double[data.RowCount],
            new double[data.RowCount]
        );
        if (data.RowCount == 0)
            return labels;

        double[] Row(int i) => Array.ConvertAll(columns, column => column[i]);
        void Measure(double[] centre)
        {
            Array.Clear(distance);
            for (var j = 0; j < columns.Length; j++)
            {
                TensorPrimitives.Subtract(columns[j], centre[j], work);
                TensorPrimitives.MultiplyAdd<double>(work, work, distance, distance);
            }
        }

        void Claim(double[] centre, int label)
        {
            Measure(centre);
            for (var i = 0; i < labels.Length; i++)
                if (label == 0 || distance[i] < nearest[i])
                    (nearest[i], labels[i]) = (distance[i], label);
        }

        double Cost(int candidate)
        {
            Measure(Row(candidate));
            TensorPrimitives.Min<double>(distance, nearest, distance);
            return FixedOrderSum.Dot(distance, weights);
        }

        var centres = new double[k][];
        for (var c = 0; c < k; c++)
        {
            var odds = c == 0 ? weights : [.. nearest.Select((d, i) => d * weights[i])];
            var candidates = Enumerable
                .Range(0, greedy && c > 0 ? 2 + (int)Math.Log(k) : 1)
                .Select(_ => Counts.Pick(random, odds))
                .ToArray();
            Claim(centres[c] = Row(candidates.Length == 1 ? candidates[0] : candidates.MinBy(Cost)), c);
        }
        for (
            var (round, before) = (0, Array.Empty<int>());
            round < rounds && !labels.AsSpan().SequenceEqual(before);
            round++
        )
        {
            before = [.. labels];
            var totals = Sums(labels, weights, null, k);
            var sums = Array.ConvertAll(columns, column => Sums(labels, weights, column, k));
            for (var c = 0; c < k; c++)
                Claim(centres[c] = totals[c] > 0 ? [.. sums.Select(sum => sum[c] / totals[c])] : centres[c], c);
        }
        return labels;
    }

    private static double[] Sums(int[] labels, double[] weights, double[]? values, int k)
    {
        var sums = new double[k];
        for (var i = 0; i < labels.Length; i++)
            sums[labels[i]] += weights[i] * (values?[i] ?? 1);
        return sums;
    }
}
