namespace EmFunctional.Models;

/// <summary>
/// Components from k-means++ clusters of the features. Successive starts cluster different views of them, because each view misses some
/// structure: standardised columns miss groups across a strong correlation, which whitening shows, and small values beside huge ones,
/// which ranks show. No view depends on units.
/// </summary>
internal static class Starts
{
    /// <summary>Each cluster is joined by a tenth of a typical row, or for categories a whole one, so that none starts collapsed or on a boundary.</summary>
    /// <param name="family">The family.</param>
    /// <param name="encoded">The rows as it reads them.</param>
    /// <param name="columns">The data's names.</param>
    /// <param name="k">The number of components.</param>
    /// <param name="index">Which start.</param>
    /// <param name="seed">Its randomness.</param>
    /// <param name="window">For a sequence, how many neighbouring steps are averaged before clustering.</param>
    public static Either<EmError, (RealVector Counts, ValueList<T> Components)> Start<T>(
        this Family<T> family,
        Dataset encoded,
        ValueList<string> columns,
        int k,
        int index,
        Seed seed,
        int window = 1
    )
    {
        var all = family.Features(encoded);
        var rows = all.SampleRows(Math.Max(5000, 50 * k), seed.Split(0)).Where(all.IsInformative).ToArray();
        var (features, (means, variances)) = (all.Take(rows), all.Subsample(100_000, seed.Split(0)).Summary());
        var seen =
            window == 1
                ? features
                : features.WithColumns(
                    Dataset
                        .Generate(rows.Length, all.ColumnCount, (i, j) => Around(all.Columns[j], rows[i], window))
                        .Columns
                );
        var view = (index % 5) switch
        {
            1 or 3 when all.ColumnCount > 1 && family.NeedsScatter => Whitened(seen),
            2 or 3 => Ranked(seen),
            _ => seen,
        };
        var labels = KMeans.Labels(
            view,
            k,
            rounds: index % 5 >= 3 ? 0 : 10,
            greedy: index % 5 == 0,
            seed.Split(1).CreateRandom()
        );

        var sums = Enumerable
            .Range(0, k)
            .Select(_ => new MomentSums(features.ColumnCount, family.NeedsScatter))
            .ToArray();
        var row = new double[features.ColumnCount];
        for (var i = 0; i < features.RowCount; i++)
        {
            for (var j = 0; j < row.Length; j++)
                row[j] = double.IsNaN(features[i, j]) ? means[j] : features[i, j];
            sums[labels[i]].Add(row, features.Weight(i));
        }

        var typical = new Moments(1, means, family.NeedsScatter ? RealMatrix.FromDiagonal(variances) : null).Scale(
            features.TotalWeight
                / Math.Max(features.RowCount, 1)
                * (family.NeedsScatter || family is ScalarFamily ? 0.1 : 1)
        );
        ValueList<Moments> moments = [.. sums.Select(sum => sum.ToMoments().Merge(typical))];
        return family
            .Estimate(moments, columns, null)
            .Map(components => (RealVector.Generate(k, c => moments[c].Weight), components));
    }

    private static double Around(double[] column, int row, int window)
    {
        var (sum, count) = (0.0, 0);
        for (var t = Math.Max(0, row - window / 2); t < Math.Min(column.Length, row - window / 2 + window); t++)
            if (!double.IsNaN(column[t]))
                (sum, count) = (sum + column[t], count + 1);
        return sum / count;
    }

    private static Dataset Whitened(Dataset data)
    {
        var moments = LeastSquares.MomentsOf(data);
        if (!Covariance.FromMatrix(moments.Scatter).TryGet(out var spread, out _))
            return data;
        var columns = Array.ConvertAll(data.Columns, _ => new double[data.RowCount]);
        for (var j = 0; j < data.ColumnCount; j++)
        {
            var centred = Array.ConvertAll(data.Columns[j], x => double.IsNaN(x) ? 0 : x - moments.Mean[j]);
            for (var i = j; i < data.ColumnCount; i++)
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                    centred,
                    spread.Whitener[i, j],
                    columns[i],
                    columns[i]
                );
        }
        return data.WithColumns(columns);
    }

    /// <summary>Each value's place among the column's different values.</summary>
    private static Dataset Ranked(Dataset data) => data.WithColumns(Array.ConvertAll(data.Columns, column =>
            {
                var sorted = column.Where(x => !double.IsNaN(x)).Distinct().Order().ToArray();
                return Array.ConvertAll(column, x => double.IsNaN(x) ? x : Array.BinarySearch(sorted, x));
            }));
}
