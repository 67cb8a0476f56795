using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Running centred moments, a row at a time (West 1979).</summary>
internal sealed class MomentSums(int dimension, bool withScatter = true)
{
    /// <summary>From this many columns on, the rows' products are summed sooner as a matrix product.</summary>
    private const int FewestForProduct = 16;

    private readonly double[] mean = new double[dimension];

    /// <summary>The latest row less the mean of those before it.</summary>
    private readonly double[] delta = new double[dimension];

    /// <summary>Stored row after row. Only the lower triangle is filled.</summary>
    private readonly double[] scatter = new double[withScatter ? dimension * dimension : 0];

    /// <summary>For a wide table, the rows' part of the scatter.</summary>
    private readonly OuterSums? products =
        withScatter && dimension >= FewestForProduct ? new(dimension, dimension) : null;

    private double total;

    /// <summary>
    /// Adds a row x of weight w to rows of weight W. With δ = x − mean and share = w / (W + w), the mean moves by
    /// share · δ and the scatter grows by W · share · δ δᵀ.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(ReadOnlySpan<double> row, double weight)
    {
        if (weight == 0)
            return;

        var before = total;
        total += weight;
        var share = weight / total;

        for (var i = 0; i < dimension; i++)
        {
            delta[i] = row[i] - mean[i];

            // Moving from the heavier of the row and the old mean loses the fewest digits.
            mean[i] = share > 0.5 ? row[i] - before / total * delta[i] : mean[i] + share * delta[i];
        }

        products?.Add(before * share, delta, delta);
        for (var i = 0; i < dimension && withScatter && products is null; i++)
            VectorLoops.AddMultiple(scatter.AsSpan(i * dimension), before * share * delta[i], delta.AsSpan(0, i + 1));
    }

    /// <summary>Adds the conditional covariance of the listed columns, in rising order, to the scatter.</summary>
    public void AddCovariance(int[] columns, RealMatrix covariance, double weight)
    {
        for (var a = 0; a < columns.Length; a++)
        {
            for (var b = 0; b <= a; b++)
                scatter[columns[a] * dimension + columns[b]] += weight * covariance[a, b];
        }
    }

    public Moments ToMoments() => new(total, mean, withScatter ? SymmetricScatter() : null);

    private RealMatrix SymmetricScatter()
    {
        var lower = RealMatrix.Of(dimension, dimension, scatter);
        return LowerTriangle.Mirror(products is null ? lower : lower + products.Total());
    }
}
