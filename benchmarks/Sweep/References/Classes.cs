using MathNet.Numerics;

namespace EmFunctional.Benchmarks;

/// <summary>
/// The components of a mixture or the states of a chain, with their share of a point and of the values.
/// </summary>
internal abstract class Classes(int count)
{
    public int Count => count;

    public abstract double[] Guess { get; }

    public virtual double LogJacobian => 0;

    /// <summary>The density of each row under one class.</summary>
    public abstract double[] Densities(double[] point, int index);

    public abstract double[] Values(double[] point);

    public abstract double[] Point(double[] values);
}

/// <summary>Every mean, and then every covariance's Cholesky factor.</summary>
internal sealed class NormalClasses(double[][] columns, int count) : Classes(count)
{
    private readonly Column[] y = Column.Of(columns);
    private readonly int d = columns.Length;

    public override double[] Guess =>
        [
            .. Enumerable.Range(0, Means).Select(i => i / d - (Count - 1) / 2.0),
            .. Enumerable.Range(0, Count).SelectMany(_ => Triangle.Identity(d)).Select(entry => 0.7 * entry),
        ];

    public override double LogJacobian => y.Sum(column => column.LogJacobian);

    private int Means => Count * d;

    public override double[] Densities(double[] point, int index)
    {
        var root = point.AsSpan(Means + index * Triangle.Size(d));
        var logPeak = Triangle.LogPeak(root, d);
        var residual = new double[d];
        var densities = new double[y[0].Standard.Length];
        for (var row = 0; row < densities.Length; row++)
        {
            for (var j = 0; j < d; j++)
                residual[j] = y[j].Standard[row] - point[index * d + j];
            densities[row] = Math.Exp(logPeak - Triangle.Distance(root, residual) / 2);
        }
        return densities;
    }

    public override double[] Values(double[] point) =>
        [
            .. point[..Means].Select((mean, i) => y[i % d].Restore(mean)),
            .. point[Means..].Chunk(Triangle.Size(d)).SelectMany(root => Triangle.Restore(root, y)),
        ];

    public override double[] Point(double[] values) =>
        [
            .. values[..Means].Select((mean, i) => y[i % d].Standardise(mean)),
            .. values[Means..].Chunk(Triangle.Size(d)).SelectMany(matrix => Triangle.Standardise(matrix, y)),
        ];
}

/// <summary>The square root of each rate.</summary>
internal sealed class PoissonClasses(double[] counts, int count) : Classes(count)
{
    public override double[] Guess =>
        [.. Enumerable.Range(1, Count).Select(k => Math.Sqrt(0.1 + counts.Average() * 2 * k / (Count + 1)))];

    public override double[] Densities(double[] point, int index)
    {
        var rate = point[index] * point[index];
        var logRate = Math.Log(rate);
        double LogDensity(double y) => y == 0 ? -rate : y * logRate - rate - SpecialFunctions.FactorialLn((int)y);

        return Array.ConvertAll(counts, y => Math.Exp(LogDensity(y)));
    }

    public override double[] Values(double[] point) => Array.ConvertAll(point, root => root * root);

    public override double[] Point(double[] values) => Array.ConvertAll(values, Math.Sqrt);
}
