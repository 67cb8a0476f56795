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
    private double[][] centres;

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

    /// <summary>
    /// The same by way of finer clusters, which are merged by Ward's (1963) criterion. Of many clusters, k-means alone
    /// nearly always joins two and divides another, and EM seldom undoes that.
    /// </summary>
    /// <param name="data">The rows.</param>
    /// <param name="fine">The number of finer clusters.</param>
    /// <param name="k">The number of clusters.</param>
    /// <param name="rounds">The most rounds of Lloyd's algorithm. The finer clusters get half as many.</param>
    /// <param name="random">The generator.</param>
    public static int[] ByMerging(Dataset data, int fine, int k, int rounds, Random random)
    {
        var clustering = new KMeans(data, fine);
        clustering.SeedCentres(greedy: true, random);
        clustering.RunLloyd(rounds / 2);
        clustering.Merge(k);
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
        centres[0] = Row(Counts.DrawIndex(random, weights));
        Claim(cluster: 0, from: 0, labels.Length);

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
            centres[cluster] = Row(best);
            Claim(cluster, from: 0, labels.Length);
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
                centres[cluster] = totals[cluster] > 0 ? MeanOf(cluster) : centres[cluster];
            Assign();

            if (labels.AsSpan().SequenceEqual(before))
                return;
        }
    }

    /// <summary>Each merge joins the two clusters that add least to the sum of squares.</summary>
    private void Merge(int k)
    {
        static double Cost(Moments a, Moments b)
        {
            var between = a.Mean - b.Mean;
            return a.Weight > 0 ? a.Weight * b.Weight / (a.Weight + b.Weight) * between.Dot(between) : 0;
        }

        var totals = SumsByCluster(column: null);
        Moments[] fine = [.. centres.Select((centre, cluster) => new Moments(totals[cluster], centre))];
        centres = [.. Agglomeration.Merge(fine, k, Cost).Select(merged => merged.Mean.ToArray())];
        Assign();
    }

    /// <summary>Gives each row to its nearest centre, a block at a time, which then stays in the cache.</summary>
    private void Assign()
    {
        for (var from = 0; from < labels.Length; from += Scratch.BlockRows)
        {
            for (var cluster = 0; cluster < centres.Length; cluster++)
                Claim(cluster, from, Math.Min(Scratch.BlockRows, labels.Length - from));
        }
    }

    /// <summary>
    /// Gives a cluster those of some rows that are nearer to it than to any before it, so the first takes them all.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Claim(int cluster, int from, int count)
    {
        var own = distances.AsSpan(from, count);
        var least = nearest.AsSpan(from, count);
        var owners = labels.AsSpan(from, count);
        if (cluster == 0)
            least.Fill(double.PositiveInfinity);

        // Which rows are nearer cannot be foreseen, so there is no branch on it.
        Distances.Measure(columns, from, centres[cluster], own);
        for (var i = 0; i < own.Length; i++)
        {
            owners[i] += (own[i] < least[i] ? 1 : 0) * (cluster - owners[i]);
            least[i] = double.MinNative(own[i], least[i]);
        }
    }

    /// <summary>The weighted sum of the rows' distances from their centres, if this row became one too.</summary>
    [MethodImpl(Lanes.Hot)]
    private double CostWithCentreAt(int row)
    {
        Distances.Measure(columns, from: 0, Row(row), distances);
        for (var i = 0; i < distances.Length; i++)
            distances[i] = double.MinNative(distances[i], nearest[i]);
        return FixedOrderSum.Dot(distances, weights);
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
