namespace EmFunctional.Models;

/// <summary>Starting components, from clusters of a sample of the rows.</summary>
internal static class Starts
{
    /// <summary>A start clusters a sample of this many rows, so that its cost does not grow with the data.</summary>
    private const int SampleSize = 5000;

    /// <summary>With many components the sample grows, to keep this many rows for each.</summary>
    private const int SampleSizePerComponent = 50;

    /// <summary>Agglomeration begins from this many k-means clusters for each component.</summary>
    private const int ClustersPerComponent = 4;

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
    public static Either<EmError, (RealVector Counts, ValueList<T> Components)> FromClusters<T>(
        Family<T> family,
        Dataset encoded,
        ValueList<string> columns,
        ComponentNoun noun,
        int k,
        int index,
        Seed seed,
        int window
    )
    {
        var features = family.Features(encoded);
        var rowSeed = seed.Split(StartStreams.Rows);
        var sampleSize = Math.Max(SampleSize, SampleSizePerComponent * k);
        var rows = features.SampleRows(sampleSize, rowSeed).Where(features.IsInformative).ToArray();
        var sample = features.Take(rows);

        var smoothed = window == 1 ? sample : sample.WithColumns(MovingAverages(features, rows, window));
        var random = seed.Split(StartStreams.Clusters).CreateRandom();
        var groups = new Groups<T>(family, features, columns, noun);

        // After each of the ways of k-means has had a turn, the next start is by agglomeration.
        var way = index % (Clustering.Ways + 1);
        var isAgglomerated = way == Clustering.Ways && family.HasQ;
        var count = isAgglomerated
            ? Math.Max(k, Math.Min(ClustersPerComponent * k, sample.RowCount / ClustersPerComponent))
            : k;
        var labels = Clustering.Labels(smoothed, count, way % Clustering.Ways, family.NeedsProducts, random);

        return groups.Estimate(groups.Agglomerate(groups.MomentsOf(sample, labels, count), k));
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
