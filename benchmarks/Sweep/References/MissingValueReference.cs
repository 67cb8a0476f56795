namespace EmFunctional.Benchmarks;

/// <summary>
/// Normal responses on shared predictors, if any. Each row adds the density of the responses that it has. A point is
/// each response's line, and then the Cholesky factor of the covariance.
/// </summary>
internal sealed class MissingValueReference : Reference
{
    private readonly Column[] y;
    private readonly Column[] x;
    private readonly (int[] Seen, int[] Rows)[] patterns;

    public MissingValueReference(double[][] responses, double[][] predictors)
    {
        y = Column.Of(responses);
        x = Column.Of(predictors);

        int[] SeenIn(int row) => [.. Enumerable.Range(0, y.Length).Where(j => !double.IsNaN(responses[j][row]))];
        var alike = Enumerable.Range(0, responses[0].Length).GroupBy(row => string.Join(',', SeenIn(row)));
        patterns = [.. alike.Select(rows => (SeenIn(rows.First()), rows.ToArray()))];
    }

    public override double[] Guess => [.. new double[Coefficients], .. Triangle.Identity(y.Length)];

    private int Width => x.Length + 1;

    private int Coefficients => y.Length * Width;

    public override double LogLikelihood(double[] point)
    {
        var covariance = Triangle.Square(point[Coefficients..], y.Length);
        var sum = 0.0;
        foreach (var (seen, rows) in patterns)
        {
            var part = Triangle.Generate(seen.Length, (i, j) => covariance[Triangle.Index(seen[i], seen[j])]);
            var root = Triangle.Root(part, seen.Length);
            sum += rows.Length * Triangle.LogPeak(root, seen.Length);

            var residual = new double[seen.Length];
            foreach (var row in rows)
            {
                for (var j = 0; j < seen.Length; j++)
                    residual[j] = y[seen[j]].Standard[row] - Column.Line(point.AsSpan(seen[j] * Width), x, row);
                sum -= Triangle.Distance(root, residual) / 2;
            }
        }
        return sum + y.Sum(column => column.LogJacobian);
    }

    public override double[] Values(double[] point) =>
        [
            .. y.SelectMany((column, j) => column.RestoreLine(point[(j * Width)..], x)),
            .. Triangle.Restore(point[Coefficients..], y),
        ];

    public override double[] Point(double[] values) =>
        [
            .. y.SelectMany((column, j) => column.StandardiseLine(values[(j * Width)..], x)),
            .. Triangle.Standardise(values[Coefficients..], y),
        ];

    public override double[] Slacks(double[] point) => Triangle.Pivots(point[Coefficients..], y.Length);
}
