using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// Starting components from k-means++ clusters of the features. Successive starts cluster different views of them,
/// because each view misses some structure. Standardised columns miss groups across a strong correlation, which
/// whitening shows, and small values beside huge ones, which ranks show. No view depends on units.
/// </summary>
internal static class Starts
{
    /// <summary>A start clusters a sample of this many rows, so that its cost does not grow with the data.</summary>
    private const int SampleSize = 5000;

    /// <summary>With many components the sample grows, to keep this many rows for each.</summary>
    private const int SampleSizePerComponent = 50;

    /// <summary>The columns' means and variances come from at most this many rows.</summary>
    private const int SummarySize = 100_000;

    /// <summary>The starts take this many ways of clustering in turn; see <see cref="Cluster"/>.</summary>
    private const int Ways = 5;

    /// <summary>The most rounds of Lloyd's algorithm. The clusters need only be rough, since EM refines them.</summary>
    private const int LloydRounds = 10;

    /// <summary>
    /// Each cluster is joined by this much of a typical row, so that none starts collapsed or on a boundary.
    /// </summary>
    private const double TypicalRows = 0.1;

    /// <summary>The same for categorical columns.</summary>
    private const double TypicalRowsForCategories = 1;

    /// <summary>Clusters a sample of the rows, and fits a component to each cluster.</summary>
    /// <param name="family">The family.</param>
    /// <param name="encoded">The rows as it reads them.</param>
    /// <param name="columns">The data's names.</param>
    /// <param name="noun">What messages call a component.</param>
    /// <param name="k">The number of components.</param>
    /// <param name="index">Which start.</param>
    /// <param name="seed">Its randomness.</param>
    /// <param name="window">For a sequence, how many neighbouring steps are averaged before clustering.</param>
    /// <returns>The weight of each cluster, and its component.</returns>
    public static Either<EmError, (RealVector Counts, ValueList<T> Components)> Start<T>(
        this Family<T> family,
        Dataset encoded,
        ValueList<string> columns,
        ComponentNoun noun,
        int k,
        int index,
        Seed seed,
        int window = 1
    )
    {
        var features = family.Features(encoded);
        var rowSeed = seed.Split(StartStreams.Rows);
        var sampleSize = Math.Max(SampleSize, SampleSizePerComponent * k);
        var rows = features.SampleRows(sampleSize, rowSeed).Where(features.IsInformative).ToArray();
        var sample = features.Take(rows);

        var smoothed = window == 1 ? sample : sample.WithColumns(MovingAverages(features, rows, window));
        var canWhiten = features.ColumnCount > 1 && family.NeedsScatter;
        var labels = Cluster(smoothed, k, index, canWhiten, seed.Split(StartStreams.Clusters).CreateRandom());

        var (means, variances) = features.Subsample(SummarySize, rowSeed).Summary();
        var typical = TypicalMoments(family, sample, means, variances);
        var clusters = ClusterMoments(sample, labels, k, means, family.NeedsScatter);
        ValueList<Moments> moments = [.. clusters.Select(cluster => cluster.Merge(typical))];

        var counts = RealVector.Generate(k, c => moments[c].Weight);
        var estimate = family.Estimate(moments, columns, noun, prior: null);
        return estimate.Map(components => (counts, components));
    }

    /// <summary>
    /// Each row's cluster, found in one of five ways:
    /// <code>
    /// 0   standardised, with greedy seeding
    /// 1   whitened if that applies, and otherwise standardised
    /// 2   ranked
    /// 3   whitened if that applies, and otherwise ranked; seeding only
    /// 4   standardised; seeding only
    /// </code>
    /// </summary>
    private static int[] Cluster(Dataset data, int k, int index, bool canWhiten, Random random)
    {
        var way = index % Ways;
        var view = way switch
        {
            1 or 3 when canWhiten => Whitened(data),
            2 or 3 => Ranked(data),
            _ => data,
        };
        var rounds = way is 3 or 4 ? 0 : LloydRounds;
        return KMeans.Labels(view, k, rounds, greedy: way == 0, random);
    }

    /// <summary>The moments of each cluster's rows, with a missing value standing at its column's mean.</summary>
    private static Moments[] ClusterMoments(Dataset data, int[] labels, int k, RealVector means, bool withScatter)
    {
        var sums = Enumerable.Range(0, k).Select(_ => new MomentSums(data.ColumnCount, withScatter)).ToArray();
        var row = new double[data.ColumnCount];

        for (var i = 0; i < data.RowCount; i++)
        {
            for (var j = 0; j < row.Length; j++)
                row[j] = double.IsNaN(data[i, j]) ? means[j] : data[i, j];
            sums[labels[i]].Add(row, data.Weight(i));
        }
        return Array.ConvertAll(sums, sum => sum.ToMoments());
    }

    /// <summary>
    /// The part of a typical row that joins each cluster. It has the means and variances of all the data.
    /// </summary>
    private static Moments TypicalMoments<T>(Family<T> family, Dataset sample, RealVector means, RealVector variances)
    {
        var scatter = family.NeedsScatter ? RealMatrix.FromDiagonal(variances) : null;
        var weightOfRow = sample.TotalWeight / Math.Max(sample.RowCount, 1);
        var rows = family is CategoricalFamily ? TypicalRowsForCategories : TypicalRows;
        return new Moments(1, means, scatter).Scale(weightOfRow * rows);
    }

    /// <summary>For each column, its moving average at each of the given rows.</summary>
    private static double[][] MovingAverages(Dataset data, int[] rows, int window) =>
        Array.ConvertAll(data.Columns, column => Array.ConvertAll(rows, row => MovingAverage(column, row, window)));

    /// <summary>The mean of the observed values in a window about a row; NaN if it has none.</summary>
    private static double MovingAverage(double[] column, int row, int window)
    {
        var first = row - window / 2;
        var end = Math.Min(column.Length, first + window);

        var sum = 0.0;
        var count = 0;
        for (var t = Math.Max(0, first); t < end; t++)
        {
            if (double.IsNaN(column[t]))
                continue;

            sum += column[t];
            count++;
        }
        return sum / count;
    }

    /// <summary>Uncorrelated columns U(x − mean), or the data as it is if its scatter is singular.</summary>
    private static Dataset Whitened(Dataset data)
    {
        var moments = LeastSquares.MomentsOf(data);
        if (!Covariance.FromMatrix(moments.Scatter).TryGet(out var scatter, out _))
            return data;

        var whitened = Array.ConvertAll(data.Columns, _ => new double[data.RowCount]);
        for (var j = 0; j < data.ColumnCount; j++)
        {
            var centred = Array.ConvertAll(data.Columns[j], x => double.IsNaN(x) ? 0 : x - moments.Mean[j]);
            for (var i = j; i < data.ColumnCount; i++)
                TensorPrimitives.MultiplyAdd(centred, scatter.Whitener[i, j], whitened[i], whitened[i]);
        }
        return data.WithColumns(whitened);
    }

    private static Dataset Ranked(Dataset data) => data.WithColumns(Array.ConvertAll(data.Columns, Ranks));

    /// <summary>Each value's place among the column's different values. A missing value stays missing.</summary>
    private static double[] Ranks(double[] column)
    {
        var sorted = column.Where(x => !double.IsNaN(x)).Distinct().Order().ToArray();
        return Array.ConvertAll(column, x => double.IsNaN(x) ? x : Array.BinarySearch(sorted, x));
    }
}
