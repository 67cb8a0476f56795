using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Groups of rows, known by their moments: how well the family fits each, and the components that they give.
/// </summary>
/// <param name="family">The family.</param>
/// <param name="features">All the rows, as its statistics.</param>
/// <param name="columns">The data's names.</param>
/// <param name="noun">What messages call a component.</param>
internal sealed class Groups<T>(Family<T> family, Dataset features, ValueList<string> columns, ComponentNoun noun)
{
    /// <summary>
    /// Each cluster is joined by this much of a typical row, so that none starts collapsed or on a boundary.
    /// </summary>
    private const double TypicalRows = 0.1;

    /// <summary>The same for categorical columns.</summary>
    private const double TypicalRowsForCategories = 1;

    /// <summary>
    /// The part of a typical row that joins each group. It has the means and variances of all the data.
    /// </summary>
    private Moments Typical =>
        field ??= TypicalRow()
            .Scale(
                features.TotalWeight
                    / features.RowCount
                    * (family is CategoricalFamily ? TypicalRowsForCategories : TypicalRows)
            );

    /// <summary>The moments of each group's rows, with a missing value standing at its column's mean.</summary>
    public Moments[] MomentsOf(Dataset rows, int[] labels, int count) =>
        family.NeedsProducts ? WithProducts(rows, labels, count) : ColumnByColumn(rows, labels, count);

    /// <summary>The weight of each group, and its component.</summary>
    public Either<EmError, (RealVector Counts, ValueList<T> Components)> Estimate(IEnumerable<Moments> groups)
    {
        ValueList<Moments> moments = [.. groups.Select(WithTypicalRow)];
        var counts = RealVector.Generate(moments.Count, k => moments[k].Weight);
        return family.Estimate(moments, columns, noun, prior: null).Map(components => (counts, components));
    }

    /// <summary>
    /// What the classification likelihood loses when two groups share one component. That counts each group's best Q,
    /// and n log n for its weight. A family with no Q has only the weights to go by.
    /// </summary>
    public double CostOfMerging(Moments first, Moments second) => Fit(first) + Fit(second) - Fit(first.Merge(second));

    /// <summary>
    /// Model-based agglomeration (Banfield and Raftery 1993): merges the cheapest pair until so many are left.
    /// </summary>
    public List<Moments> Agglomerate(Moments[] clusters, int count)
    {
        List<Moments> groups = [.. clusters];
        List<Pair> pairs = groups.Count > count ? [.. Pairs(groups)] : [];
        while (groups.Count > count)
        {
            var (first, second, _) = pairs.MinBy(pair => pair.Cost)!;
            bool IsMerged(Moments group) => ReferenceEquals(group, first) || ReferenceEquals(group, second);
            groups.RemoveAll(IsMerged);
            pairs.RemoveAll(pair => IsMerged(pair.First) || IsMerged(pair.Second));

            var merged = first.Merge(second);
            pairs.AddRange(groups.Select(other => new Pair(other, merged, CostOfMerging(other, merged))));
            groups.Add(merged);
        }
        return groups;
    }

    /// <summary>Every two of the groups.</summary>
    public IEnumerable<Pair> Pairs(IReadOnlyList<Moments> groups) =>
        from later in Enumerable.Range(0, groups.Count)
        from earlier in Enumerable.Range(0, later)
        select new Pair(groups[earlier], groups[later], CostOfMerging(groups[earlier], groups[later]));

    /// <summary>A group is in many pairs, so its fit is kept.</summary>
    private readonly Dictionary<Moments, double> fits = new(ReferenceEqualityComparer.Instance);

    private double Fit(Moments group)
    {
        if (fits.TryGetValue(group, out var known))
            return known;

        var moments = WithTypicalRow(group);
        var ofComponent = family.HasQ ? family.BestQ(moments, columns) : 0;
        return fits[group] = ofComponent + Formulas.XLogY(moments.Weight, moments.Weight);
    }

    private Moments WithTypicalRow(Moments group) =>
        group.Scatter.RowCount == Typical.Scatter.RowCount
            ? group.Merge(Typical)
            : new Moments(group.Weight, group.Mean).Merge(Typical);

    private Moments TypicalRow()
    {
        var (means, variances) = features.Summary();
        if (family.NeedsProducts)
            return new(1, means, RealMatrix.FromDiagonal(variances));
        return family.NeedsScatter ? Moments.OfColumns(1, means, variances) : new(1, means);
    }

    private Moments[] WithProducts(Dataset rows, int[] labels, int count)
    {
        var means = features.Summary().Means;
        var sums = Enumerable.Range(0, count).Select(_ => new MomentSums(rows.ColumnCount)).ToArray();
        var row = new double[rows.ColumnCount];

        for (var i = 0; i < rows.RowCount; i++)
        {
            for (var j = 0; j < row.Length; j++)
                row[j] = double.IsNaN(rows[i, j]) ? means[j] : rows[i, j];
            sums[labels[i]].Add(row, rows.Weight(i));
        }
        return Array.ConvertAll(sums, sum => sum.ToMoments());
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
        if (!family.NeedsScatter)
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

    /// <summary>Two groups, and the cost of merging them.</summary>
    public sealed record Pair(Moments First, Moments Second, double Cost);
}
