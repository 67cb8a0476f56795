using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Which moments of a group are kept, besides its mean.</summary>
internal enum Spread
{
    None,

    /// <summary>The variance of each column.</summary>
    Columns,

    /// <summary>The covariances too.</summary>
    Products,
}

/// <summary>Groups of rows, known by the moments of their features, and how well one component fits each.</summary>
/// <param name="features">All the rows.</param>
/// <param name="spread">Which moments are kept.</param>
/// <param name="bestQ">A group → the most that Q can be for it; or null if that is not known.</param>
/// <param name="typicalRows">
/// Each group is joined by this much of a typical row, so that none starts collapsed or on a boundary.
/// </param>
internal sealed class Groups(Dataset features, Spread spread, Func<Moments, double>? bestQ, double typicalRows = 0.1)
{
    public Dataset Features => features;

    public bool HaveProducts => spread == Spread.Products;

    /// <summary>
    /// The part of a typical row that joins each group. It has the means and variances of all the data.
    /// </summary>
    private Moments Typical => field ??= TypicalRow().Scale(features.TotalWeight / features.RowCount * typicalRows);

    /// <summary>−½ n (log |S/n| + d), for normal features. A column with no spread is left out.</summary>
    public static double BestNormalQ(Moments moments, Spread spread)
    {
        var variances = moments.Scatter.Diagonal() / moments.Weight;
        var ofColumns = RealVector.Generate(variances.Count, j => variances[j] > 0 ? Math.Log(variances[j]) : 0).Sum();
        var logDeterminant =
            spread == Spread.Products
            && Covariance.FromMatrix(moments.Scatter / moments.Weight).TryGet(out var covariance, out _)
                ? covariance.LogDeterminant
                : ofColumns;
        return -0.5 * moments.Weight * (logDeterminant + variances.Count);
    }

    /// <summary>The moments of each group's rows, with a missing value standing at its column's mean.</summary>
    public Moments[] MomentsOf(Dataset rows, int[] labels, int count) =>
        HaveProducts
            ? LeastSquares.MomentsOf(rows, features.Summary().Means, labels, count)
            : ColumnByColumn(rows, labels, count);

    /// <summary>Each row's likeliest group, if the features were normal and independent.</summary>
    public int[] Likeliest(IReadOnlyList<Moments> groups)
    {
        Moments[] padded = [.. groups.Select(WithTypicalRow)];
        double LogJoint(int row, Moments group)
        {
            var sum = Math.Log(group.Weight);
            for (var j = 0; j < features.ColumnCount; j++)
            {
                var variance = group.Scatter[j, j] / group.Weight;
                if (variance > 0 && !double.IsNaN(features[row, j]))
                    sum -= 0.5 * (Math.Log(variance) + Math.Pow(features[row, j] - group.Mean[j], 2) / variance);
            }
            return sum;
        }

        int Best(int row) => Enumerable.Range(0, padded.Length).MaxBy(k => LogJoint(row, padded[k]));
        return [.. Enumerable.Range(0, features.RowCount).Select(Best)];
    }

    /// <summary>
    /// What the classification likelihood loses when two groups share one component. That counts each group's best Q,
    /// and n log n for its weight. A family with no Q has only the weights to go by.
    /// </summary>
    public double CostOfMerging(Moments first, Moments second) => Fit(first) + Fit(second) - Fit(first.Merge(second));

    /// <summary>A group is in many pairs, so its fit is kept.</summary>
    private readonly Dictionary<Moments, double> fits = new(ReferenceEqualityComparer.Instance);

    private double Fit(Moments group)
    {
        if (fits.TryGetValue(group, out var known))
            return known;

        var moments = WithTypicalRow(group);
        var ofComponent = bestQ?.Invoke(moments) ?? 0;
        return fits[group] = ofComponent + Formulas.XLogY(moments.Weight, moments.Weight);
    }

    public Moments WithTypicalRow(Moments group) =>
        group.Scatter.RowCount == Typical.Scatter.RowCount
            ? group.Merge(Typical)
            : new Moments(group.Weight, group.Mean).Merge(Typical);

    private Moments TypicalRow()
    {
        var (means, variances) = features.Summary();
        if (HaveProducts)
            return new(1, means, RealMatrix.FromDiagonal(variances));
        return spread == Spread.Columns ? Moments.OfColumns(1, means, variances) : new(1, means);
    }

    private Moments[] ColumnByColumn(Dataset rows, int[] labels, int count)
    {
        var fill = features.Summary().Means;
        var weights = new double[count];
        for (var i = 0; i < labels.Length; i++)
            weights[labels[i]] += rows.Weight(i);

        var zeros = new double[count];
        double[] MeansOf(int j) =>
            [.. SumsByGroup(rows, j, fill[j], labels, zeros, power: 1).Zip(weights, (sum, n) => n > 0 ? sum / n : 0)];
        double[][] means = [.. Enumerable.Range(0, rows.ColumnCount).Select(MeansOf)];
        RealVector OfGroup(double[][] byColumn, int group) =>
            RealVector.Generate(byColumn.Length, j => byColumn[j][group]);
        if (spread == Spread.None)
            return [.. weights.Select((weight, group) => new Moments(weight, OfGroup(means, group)))];

        double[][] squares =
        [
            .. means.Select((centres, j) => SumsByGroup(rows, j, fill[j], labels, centres, power: 2)),
        ];
        return
        [
            .. weights.Select(
                (weight, group) => Moments.OfColumns(weight, OfGroup(means, group), OfGroup(squares, group))
            ),
        ];
    }

    /// <summary>
    /// For each group, the weighted sum over its rows of a column's distance from its centre, or of the square.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static double[] SumsByGroup(
        Dataset rows,
        int column,
        double fill,
        int[] labels,
        double[] centres,
        int power
    )
    {
        var values = rows.Columns[column];
        var sums = new double[centres.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var deviation = (double.IsNaN(values[i]) ? fill : values[i]) - centres[labels[i]];
            sums[labels[i]] += rows.Weight(i) * (power == 1 ? deviation : deviation * deviation);
        }
        return sums;
    }
}
