namespace EmFunctional.Benchmarks;

/// <summary>
/// The general state-space model with one state, as one normal vector with no filter. The state is the first column's
/// signal. It starts stationary, or else with that column's variance. A point is φ, the other columns' slopes on the
/// state, the offsets, the Cholesky factor of the noise's covariance, and √q.
/// </summary>
internal sealed class DynamicsReference(double[][] columns, bool stationary) : Reference
{
    private readonly int p = columns.Length;
    private readonly Column[] y = Column.Of(columns);
    private readonly (int Step, int Column)[] seen =
    [
        .. from step in Enumerable.Range(0, columns[0].Length)
        from column in Enumerable.Range(0, columns.Length)
        where !double.IsNaN(columns[column][step])
        select (step, column),
    ];

    public override double[] Guess =>
        [0.5, .. y.Skip(1).Select(_ => 0.5), .. new double[p], .. Triangle.Identity(p).Select(x => 0.6 * x), 0.6];

    private Range Noise => (2 * p)..^1;

    public override double LogLikelihood(double[] point)
    {
        var phi = point[0];
        if (stationary && Math.Abs(phi) >= 1)
            return double.NegativeInfinity;
        double[] slopes = [1, .. point[1..p]];
        var noise = Triangle.Square(point[Noise], p);

        var variances = new double[y[0].Standard.Length];
        var powers = new double[variances.Length];
        variances[0] = stationary ? point[^1] * point[^1] / (1 - phi * phi) : 1;
        powers[0] = 1;
        for (var t = 1; t < variances.Length; t++)
        {
            variances[t] = phi * phi * variances[t - 1] + point[^1] * point[^1];
            powers[t] = phi * powers[t - 1];
        }

        double Entry(int later, int earlier)
        {
            var (t, i) = seen[later];
            var (s, j) = seen[earlier];
            return slopes[i] * slopes[j] * powers[t - s] * variances[s] + (s == t ? noise[Triangle.Index(i, j)] : 0);
        }

        var residuals = Array.ConvertAll(seen, at => y[at.Column].Standard[at.Step] - point[p + at.Column]);
        return Triangle.LogNormal(Triangle.Generate(seen.Length, Entry), residuals)
            + y.Sum(column => column.LogJacobian);
    }

    public override double[] Values(double[] point) =>
        [
            .. y.Select((column, j) => point[j] * column.Spread / y[0].Spread),
            .. y.Select((column, j) => column.Restore(point[p + j])),
            .. Triangle.Restore(point[Noise], y),
            Math.Pow(point[^1] * y[0].Spread, 2),
        ];

    public override double[] Point(double[] values) =>
        [
            .. y.Select((column, j) => values[j] * y[0].Spread / column.Spread),
            .. y.Select((column, j) => column.Standardise(values[p + j])),
            .. Triangle.Standardise(values[Noise], y),
            Math.Sqrt(values[^1]) / y[0].Spread,
        ];

    public override double[] Slacks(double[] point) => Triangle.Pivots(point[Noise], p);
}
