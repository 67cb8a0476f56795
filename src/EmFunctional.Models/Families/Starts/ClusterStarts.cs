using MathNet.Numerics.Statistics;

namespace EmFunctional.Models;

/// <summary>Starting components, from clusters of a sample of the rows.</summary>
internal static class ClusterStarts
{
    /// <summary>A start clusters a sample of this many rows, so that its cost does not grow with the data.</summary>
    private const int SampleSize = 5000;

    /// <summary>With many components the sample grows, to keep this many rows for each.</summary>
    private const int SampleSizePerComponent = 50;

    /// <summary>Agglomeration begins from this many k-means clusters for each component.</summary>
    private const int ClustersPerComponent = 4;

    /// <summary>So many rows afford few starts and moves, so the first starts are made with more care.</summary>
    private const int RowsForFewStarts = 1000;

    /// <summary>Those are the standardised start and the whitened one, which even the largest table gets.</summary>
    private const int CarefulStarts = 2;

    /// <summary>Tukey's outer fences lie this many interquartile ranges beyond the quartiles.</summary>
    private const double Fence = 3;

    /// <summary>The steps in the shortest moving average.</summary>
    private const int ShortestWindow = 5;

    /// <summary>The moving averages take this many lengths in turn, each twice the one before.</summary>
    private const int WindowLengths = 3;

    /// <summary>
    /// In time, every other pair of starts clusters a moving average, which shows states that differ only slightly but
    /// persist.
    /// </summary>
    public static Starts<T> Of<T>(Family<T> family, int k, bool inTime)
    {
        Either<EmError, Grouping<T>> OfRows(int index, Seed seed) =>
            from clusters in family.Clusters(k, index, seed, window: 1)
            select clusters with
            {
                Order = family.StartOrder(clusters.Components, index, seed),
            };

        Either<EmError, Grouping<T>> OfSteps(int index, Seed seed) =>
            from clusters in family.Clusters(k, index, seed, Window(index))
            let order = family.RisingOrder(clusters.Components)
            let rising = order.Select(own => clusters.Components[own]).ToValueList()
            select new Grouping<T>([.. order.Select(own => clusters.Counts[own])], rising)
            {
                Order = family.StartOrder(rising, index, seed),
                IsPersistent = index == 0 || Window(index) > 1,
            };

        return new(inTime ? OfSteps : OfRows);
    }

    /// <summary>Clusters a sample of the rows, and fits a component to each cluster.</summary>
    /// <param name="family">The family.</param>
    /// <param name="k">The number of components.</param>
    /// <param name="index">Which start.</param>
    /// <param name="seed">Its randomness.</param>
    /// <param name="window">For a sequence, how many neighbouring steps are averaged before clustering.</param>
    public static Either<EmError, Grouping<T>> Cluster<T>(Family<T> family, int k, int index, Seed seed, int window)
    {
        var groups = family.CreateGroups();
        var features = groups.Features;
        var rowSeed = seed.Split(StartStreams.Rows);
        var sampleSize = Math.Max(SampleSize, SampleSizePerComponent * k);
        var rows = features.SampleRows(sampleSize, rowSeed).Where(features.IsInformative).ToArray();
        if (family.HasNoise && index % 2 == 0)
            rows = WithinFences(features, rows);
        var sample = features.Take(rows);

        var smoothed = window == 1 ? sample : sample.WithColumns(MovingAverages(features, rows, window));
        var random = seed.Split(StartStreams.Clusters).CreateRandom();

        // After each of the ways of k-means has had a turn, the next start is by model-based agglomeration
        // (Banfield and Raftery 1993).
        var way = index % (Clustering.Ways + 1);
        var fine = Math.Max(k, Math.Min(ClustersPerComponent * k, sample.RowCount / ClustersPerComponent));
        var count = way == Clustering.Ways && family.HasQ ? fine : k;
        var labels =
            index < CarefulStarts && k > 1 && sample.RowCount >= RowsForFewStarts
                ? Clustering.ByMerging(smoothed, fine, k, way, groups.HaveProducts, random)
                : Clustering.Labels(smoothed, count, way % Clustering.Ways, groups.HaveProducts, random);

        return family.FromGroups(
            groups,
            Agglomeration.Merge(groups.MomentsOf(sample, labels, count), k, groups.CostOfMerging)
        );
    }

    /// <summary>
    /// The rows that are not far out in any column. A component that began on one of the others would collapse.
    /// </summary>
    private static int[] WithinFences(Dataset data, int[] rows)
    {
        Func<int, bool> IsFarOutIn(double[] column)
        {
            double[] values = [.. rows.Select(row => column[row]).Where(double.IsFinite)];
            var (lower, upper) = (values.LowerQuartile(), values.UpperQuartile());
            var reach = Fence * (upper - lower);
            return row => reach > 0 && (column[row] < lower - reach || column[row] > upper + reach);
        }

        var tests = Array.ConvertAll(data.Columns, IsFarOutIn);
        return Array.FindAll(rows, row => !tests.Any(isFarOut => isFarOut(row))) is [_, ..] kept ? kept : rows;
    }

    /// <summary>The steps that a start averages: 1, 1, 5, 5, 1, 1, 10, 10, 1, 1, 20, 20, and again.</summary>
    private static int Window(int index)
    {
        var (groupOfFour, placeInGroup) = Math.DivRem(index, 4);
        return placeInGroup < 2 ? 1 : ShortestWindow << (groupOfFour % WindowLengths);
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
}
