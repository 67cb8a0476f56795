using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// k-means++ (Arthur and Vassilvitskii 2007) on standardised columns, so that the clusters do not depend on units.
/// Every distance here is a squared one.
/// </summary>
internal sealed class KMeans
{
    /// <summary>
    /// Standardised values are rounded to one part in this many, so that a change of units cannot break a tie the other
    /// way.
    ///</summary>
    private const double Fineness = 1e6;

    private readonly double[][] columns;
    private readonly double[] weights;
    private readonly double[][] centres;

    /// <summary>Each row's cluster.</summary>
    private readonly int[] labels;

    /// <summary>Each row's distance from the centre of its cluster.</summary>
    private readonly double[] nearest;

    /// <summary>Each row's distance from the point that was measured last.</summary>
    private readonly double[] distances;

    private KMeans(Dataset data, int k)
    {
        var (means, variances) = data.Summary();
        columns = [.. data.Columns.Select((column, j) => Standardised(column, means[j], variances[j]))];
        weights = data.Weights?.ToArray() ?? RealVector.Generate(data.RowCount, _ => 1).ToArray();
        centres = new double[k][];
        labels = new int[data.RowCount];
        nearest = new double[data.RowCount];
        distances = new double[data.RowCount];
    }

    /// <summary>Each row's cluster, from 0.</summary>
    /// <param name="data">The rows; a missing value stands at its column's mean.</param>
    /// <param name="k">The number of clusters.</param>
    /// <param name="rounds">The most rounds of Lloyd's algorithm.</param>
    /// <param name="greedy">Whether each centre is the best of several draws.</param>
    /// <param name="random">The generator.</param>
    public static int[] Labels(Dataset data, int k, int rounds, bool greedy, Random random)
    {
        if (data.RowCount == 0)
            return [];

        var clustering = new KMeans(data, k);
        clustering.SeedCentres(greedy, random);
        clustering.RunLloyd(rounds);
        return clustering.labels;
    }

    /// <summary>The draws from which greedy seeding picks each centre. More clusters get a few more.</summary>
    private static int GreedyDraws(int k) => 2 + (int)Math.Log(k);

    [MethodImpl(Lanes.Hot)]
    private static double[] Standardised(double[] column, double mean, double variance)
    {
        var deviation = Math.Sqrt(variance);
        var scores = new double[column.Length];
        for (var i = 0; i < scores.Length && variance > 0; i++)
            scores[i] = double.IsNaN(column[i]) ? 0 : Math.Round((column[i] - mean) / deviation * Fineness) / Fineness;
        return scores;
    }

    /// <summary>
    /// Draws rows as centres: the first in proportion to weight, and each later one in proportion to weight times
    /// distance from the nearest centre so far.
    /// </summary>
    private void SeedCentres(bool greedy, Random random)
    {
        PlaceCentre(0, Row(Counts.DrawIndex(random, weights)));

        var draws = greedy ? GreedyDraws(centres.Length) : 1;
        for (var cluster = 1; cluster < centres.Length; cluster++)
        {
            var odds = RealVector.Generate(nearest.Length, i => nearest[i] * weights[i]);
            var best = Counts.DrawIndex(random, odds.AsSpan());
            var least = draws == 1 ? 0 : CostWithCentreAt(best);
            for (var draw = 1; draw < draws; draw++)
            {
                var row = Counts.DrawIndex(random, odds.AsSpan());
                var cost = CostWithCentreAt(row);
                if (cost < least)
                    (best, least) = (row, cost);
            }
            PlaceCentre(cluster, Row(best));
        }
    }

    /// <summary>
    /// Lloyd's algorithm: moves each centre to the mean of its rows, until no row changes its cluster.
    /// </summary>
    private void RunLloyd(int rounds)
    {
        for (var round = 0; round < rounds; round++)
        {
            int[] before = [.. labels];
            var totals = SumsByCluster(column: null);
            var sums = Array.ConvertAll(columns, SumsByCluster);
            double[] MeanOf(int cluster) => Array.ConvertAll(sums, sum => sum[cluster] / totals[cluster]);

            // A cluster with no rows keeps its centre.
            for (var cluster = 0; cluster < centres.Length; cluster++)
                PlaceCentre(cluster, totals[cluster] > 0 ? MeanOf(cluster) : centres[cluster]);

            if (labels.AsSpan().SequenceEqual(before))
                return;
        }
    }

    /// <summary>
    /// Sets a cluster's centre, and gives it the rows that are nearer to it than to any before it. Centres are placed
    /// in order, so the first takes every row.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void PlaceCentre(int cluster, double[] centre)
    {
        centres[cluster] = centre;
        MeasureDistancesFrom(centre);

        for (var i = 0; i < labels.Length; i++)
        {
            if (cluster == 0 || distances[i] < nearest[i])
            {
                nearest[i] = distances[i];
                labels[i] = cluster;
            }
        }
    }

    /// <summary>The weighted sum of the rows' distances from their centres, if this row became one too.</summary>
    [MethodImpl(Lanes.Hot)]
    private double CostWithCentreAt(int row)
    {
        MeasureDistancesFrom(Row(row));
        for (var i = 0; i < distances.Length; i++)
            distances[i] = Math.Min(distances[i], nearest[i]);
        return FixedOrderSum.Dot(distances, weights);
    }

    private void MeasureDistancesFrom(double[] point)
    {
        Array.Clear(distances);
        for (var j = 0; j < columns.Length; j++)
            VectorLoops.AddSquares(distances, columns[j], point[j]);
    }

    /// <summary>
    /// For each cluster, the weighted sum of a column over its rows; or with no column, their weight.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private double[] SumsByCluster(double[]? column)
    {
        var sums = new double[centres.Length];
        for (var i = 0; i < labels.Length; i++)
            sums[labels[i]] += weights[i] * (column?[i] ?? 1);
        return sums;
    }

    private double[] Row(int i) => Array.ConvertAll(columns, column => column[i]);
}
