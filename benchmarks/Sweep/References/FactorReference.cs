namespace EmFunctional.Benchmarks;

/// <summary>
/// Each row is N(μ, ΛΛᵀ + Ψ) on the columns that it has. A point is μ, the loadings that the anchors leave free, and
/// the roots of Ψ.
/// </summary>
internal sealed class FactorReference(double[][] columns, int factors, IReadOnlyList<int> anchors) : Reference
{
    private readonly int d = columns.Length;
    private readonly Column[] y = Column.Of(columns);
    private readonly MissingValueReference normal = new(columns, predictors: []);
    private readonly (int Column, int Factor)[] free =
    [
        .. from column in Enumerable.Range(0, columns.Length)
        from factor in Enumerable.Range(0, factors)
        where !anchors.Take(factor).Contains(column)
        select (column, factor),
    ];

    public override double[] Guess => [.. new double[d], .. free.Select(_ => 0.4), .. y.Select(_ => 0.7)];

    public override double LogLikelihood(double[] point)
    {
        var loadings = new double[d, factors];
        foreach (var (index, (column, factor)) in free.Index())
            loadings[column, factor] = point[d + index];

        double Shared(int i, int j) => Enumerable.Range(0, factors).Sum(a => loadings[i, a] * loadings[j, a]);
        var roots = point[^d..];
        var covariance = Triangle.Generate(d, (i, j) => Shared(i, j) + (i == j ? roots[i] * roots[i] : 0));
        return normal.LogLikelihood([.. point[..d], .. Triangle.Root(covariance, d)]);
    }

    public override double[] Values(double[] point) =>
        [
            .. y.Select((column, j) => column.Restore(point[j])),
            .. free.Select((at, index) => point[d + index] * y[at.Column].Spread),
            .. point[^d..].Select((root, j) => Math.Pow(root * y[j].Spread, 2)),
        ];

    public override double[] Point(double[] values) =>
        [
            .. y.Select((column, j) => column.Standardise(values[j])),
            .. free.Select((at, index) => values[d + index] / y[at.Column].Spread),
            .. values[^d..].Select((variance, j) => Math.Sqrt(variance) / y[j].Spread),
        ];
}
