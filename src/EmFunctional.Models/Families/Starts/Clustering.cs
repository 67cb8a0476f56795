namespace EmFunctional.Models;

/// <summary>
/// k-means++ clusters of different views of the rows, because each view misses some structure. Standardised columns
/// miss groups across a strong correlation, which whitening shows, and small values beside huge ones, which ranks show.
/// No view depends on units.
/// </summary>
internal static class Clustering
{
    /// <summary>The number of ways that <see cref="Labels"/> knows.</summary>
    public const int Ways = 5;

    /// <summary>The way that most often finds clusters which lie apart.</summary>
    public const int SurestWay = 0;

    /// <summary>The most rounds of Lloyd's algorithm. The clusters need only be rough, since EM refines them.</summary>
    private const int LloydRounds = 10;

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
    public static int[] Labels(Dataset data, int k, int way, bool modelsCorrelations, Random random) =>
        KMeans.Labels(
            View(data, way, modelsCorrelations),
            k,
            way is 3 or 4 ? 0 : LloydRounds,
            greedy: way == SurestWay,
            random
        );

    /// <summary>The same view, with more care: a number of finer clusters are found first, and merged.</summary>
    public static int[] ByMerging(Dataset data, int fine, int k, int way, bool modelsCorrelations, Random random) =>
        KMeans.ByMerging(View(data, way, modelsCorrelations), fine, k, LloydRounds, random);

    /// <summary>
    /// Two clusters, seen in the units of the scatter within a fit's components. Rows that hold two true clusters
    /// are then long in the direction that parts them, however the columns are correlated.
    /// </summary>
    public static int[] AgainstScatter(Dataset data, Moments within, Random random) =>
        KMeans.Labels(Whitened(data, within), k: 2, LloydRounds, greedy: true, random);

    /// <summary>Two clusters, one inside the other: the half of the rows nearest their mean, and the rest.</summary>
    public static int[] CoreAndTails(Dataset data, bool modelsCorrelations)
    {
        var view = modelsCorrelations ? Whitened(data) : data;
        var (means, variances) = view.Summary();
        var distances = new double[data.RowCount];
        for (var j = 0; j < view.ColumnCount; j++)
        {
            var column = view.Columns[j];
            for (var i = 0; i < distances.Length && variances[j] > 0; i++)
                distances[i] += double.IsNaN(column[i])
                    ? 1
                    : (column[i] - means[j]) * (column[i] - means[j]) / variances[j];
        }

        double[] sorted = [.. distances];
        Array.Sort(sorted);
        var median = sorted[sorted.Length / 2];
        return Array.ConvertAll(distances, distance => distance < median ? 0 : 1);
    }

    private static Dataset View(Dataset data, int way, bool modelsCorrelations) =>
        way switch
        {
            1 or 3 when modelsCorrelations && data.ColumnCount > 1 => Whitened(data),
            2 or 3 => Ranked(data),
            _ => data,
        };

    private static Dataset Whitened(Dataset data) => Whitened(data, LeastSquares.MomentsOf(data));

    /// <summary>The columns U(x − mean) under some moments, or the data as it is if those are singular.</summary>
    private static Dataset Whitened(Dataset data, Moments moments)
    {
        if (!Covariance.FromMatrix(moments.Scatter).TryGet(out var scatter, out _))
            return data;

        var whitened = Array.ConvertAll(data.Columns, _ => new double[data.RowCount]);
        for (var j = 0; j < data.ColumnCount; j++)
        {
            var centred = Centred(data.Columns[j], moments.Mean[j]);
            for (var i = j; i < data.ColumnCount; i++)
                VectorLoops.AddMultiple(whitened[i], scatter.Whitener[i, j], centred);
        }
        return data.WithColumns(whitened);
    }

    /// <summary>A missing value stands at the mean.</summary>
    private static double[] Centred(double[] column, double mean)
    {
        var centred = new double[column.Length];
        for (var i = 0; i < centred.Length; i++)
            centred[i] = double.IsNaN(column[i]) ? 0 : column[i] - mean;
        return centred;
    }

    private static Dataset Ranked(Dataset data) => data.WithColumns(Array.ConvertAll(data.Columns, Ranks));

    /// <summary>Each value's place among the column's different values. A missing value stays missing.</summary>
    private static double[] Ranks(double[] column)
    {
        int[] rows = [.. Enumerable.Range(0, column.Length).Where(i => !double.IsNaN(column[i]))];
        var sorted = Array.ConvertAll(rows, i => column[i]);
        Array.Sort(sorted, rows);

        double[] ranks = [.. column];
        var rank = 0;
        for (var place = 0; place < rows.Length; place++)
        {
            if (place > 0 && sorted[place] != sorted[place - 1])
                rank++;
            ranks[rows[place]] = rank;
        }
        return ranks;
    }
}
