namespace EmFunctional.Models;

/// <summary>Running centred moments, a row at a time (West 1979).</summary>
internal sealed class MomentSums(int dimension, bool withScatter = true)
{
    private readonly double[] mean = new double[dimension];
    private readonly double[] delta = new double[dimension];
    private readonly double[] scatter = new double[withScatter ? dimension * dimension : 0];
    private double total;

    public void Add(ReadOnlySpan<double> row, double weight)
    {
        if (weight == 0)
            return;
        var (before, share) = (total, weight / (total += weight));
        for (var i = 0; i < dimension; i++)
        {
            delta[i] = row[i] - mean[i];
            mean[i] = share > 0.5 ? row[i] - before / total * delta[i] : mean[i] + share * delta[i];
        }
        for (var i = 0; i < dimension && withScatter; i++)
        for (var j = 0; j <= i; j++)
            scatter[i * dimension + j] += before * share * delta[i] * delta[j];
    }

    /// <summary>Adds the conditional covariance of the listed columns, in rising order, to the scatter.</summary>
    public void AddCovariance(int[] columns, RealMatrix covariance, double weight)
    {
        for (var a = 0; a < columns.Length; a++)
        for (var b = 0; b <= a; b++)
            scatter[columns[a] * dimension + columns[b]] += weight * covariance[a, b];
    }

    public Moments ToMoments() =>
        new(
            total,
            mean,
            withScatter
                ? RealMatrix.Generate(dimension, dimension, (i, j) =>
                    scatter[Math.Max(i, j) * dimension + Math.Min(i, j)]
                )
                : null
        );
}
