namespace EmFunctional.Benchmarks;

/// <summary>
/// A level or a trend as one normal vector with no filter: each value less the constant or line through its column's
/// first values. A point is the Cholesky factors of the noise's, the levels' and the slopes' covariances.
/// </summary>
internal sealed class DriftReference : Reference
{
    private readonly Column[] y;
    private readonly int blocks;

    private readonly Contrast[] contrasts;

    /// <summary>For each block, the contrasts' covariance if all its entries were one.</summary>
    private readonly double[][] patterns;

    public DriftReference(double[][] columns, bool isTrend)
    {
        y = Column.Of(columns);
        blocks = isTrend ? 3 : 2;
        contrasts = [.. Enumerable.Range(0, y.Length).SelectMany(j => ContrastsOf(j, isTrend))];

        double Between(int block, Contrast a, Contrast b) =>
            a.Terms.Sum(first =>
                b.Terms.Sum(second => first.Weight * second.Weight * Kernel(block, first.Step, second.Step))
            );
        double[] Pattern(int block) =>
            Triangle.Generate(contrasts.Length, (i, j) => Between(block, contrasts[i], contrasts[j]));
        patterns = [.. Enumerable.Range(0, blocks).Select(Pattern)];
    }

    public override double[] Guess =>
        [
            .. Enumerable
                .Range(1, blocks)
                .SelectMany(block => Triangle.Identity(y.Length).Select(x => x * Math.Pow(0.4, block))),
        ];

    private int Size => Triangle.Size(y.Length);

    public override double LogLikelihood(double[] point)
    {
        var covariances = point.Chunk(Size).Select(root => Triangle.Square(root, y.Length)).ToArray();
        double Entry(int i, int j)
        {
            var sum = 0.0;
            for (var block = 0; block < blocks; block++)
                sum +=
                    patterns[block][Triangle.Index(i, j)]
                    * covariances[block][Triangle.Index(contrasts[i].Column, contrasts[j].Column)];
            return sum;
        }

        var values = Array.ConvertAll(contrasts, contrast => contrast.Value);
        var logJacobian = -contrasts.Sum(contrast => Math.Log(y[contrast.Column].Spread));
        return Triangle.LogNormal(Triangle.Generate(contrasts.Length, Entry), values) + logJacobian;
    }

    public override double[] Values(double[] point) =>
        [.. point.Chunk(Size).SelectMany(root => Triangle.Restore(root, y))];

    public override double[] Point(double[] values) =>
        [.. values.Chunk(Size).SelectMany(raw => Triangle.Standardise(raw, y))];

    public override double[] Slacks(double[] point) =>
        [.. point.Chunk(Size).SelectMany(root => Triangle.Pivots(root, y.Length))];

    /// <summary>The covariance of two steps under white noise, its sum, or the sum of that.</summary>
    private static double Kernel(int block, int s, int t) =>
        block switch
        {
            0 => s == t ? 1 : 0,
            1 => Math.Min(s, t),
            _ => Enumerable.Range(0, Math.Min(s, t)).Sum(m => (s - 1 - m) * (t - 1 - m)),
        };

    private IEnumerable<Contrast> ContrastsOf(int column, bool isTrend)
    {
        var values = y[column].Standard;
        int[] steps = [.. Enumerable.Range(0, values.Length).Where(t => !double.IsNaN(values[t]))];
        foreach (var t in steps.Skip(isTrend ? 2 : 1))
        {
            var along = isTrend ? (double)(t - steps[0]) / (steps[1] - steps[0]) : 0;
            (int Step, double Weight)[] terms = [(t, 1), (steps[0], along - 1), (steps[1], -along)];
            yield return new(column, terms, terms.Sum(term => term.Weight * values[term.Step]));
        }
    }

    private sealed record Contrast(int Column, (int Step, double Weight)[] Terms, double Value);
}
