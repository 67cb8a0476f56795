using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// The variance of the score, from the scores sᵢ of independent rows with the weights wᵢ:
/// <code>
/// counts             Σ wᵢ sᵢsᵢᵀ
/// sampling weights   Σ wᵢ² sᵢsᵢᵀ · n/(n − 1)
/// </code>
/// </summary>
internal sealed class ScoreVariance
{
    /// <summary>
    /// So many of the largest terms are kept. Where smaller ones matter too, the degrees of freedom are in the
    /// thousands, and make no difference to an interval.
    /// </summary>
    private const int MostTermsKept = 10_000;

    public ScoreVariance(IEnumerable<Weighted<Vector<double>>> scores, int dimension, WeightKind kind)
    {
        var isSampling = kind == WeightKind.Sampling;
        var largest = new PriorityQueue<Vector<double>, double>();
        var sum = new double[dimension * dimension];
        foreach (var (score, weight) in scores)
        {
            var values = score.ToArray();
            var multiple = isSampling ? weight * weight : weight;
            for (var a = 0; a < dimension; a++)
                VectorLoops.AddMultiple(sum.AsSpan(a * dimension, dimension), multiple * values[a], values);

            Rows += isSampling ? 1 : weight;
            if (isSampling)
                largest.Enqueue(weight * score, multiple * (score * score));
            if (largest.Count > MostTermsKept)
                largest.Dequeue();
        }

        Matrix = Matrix<double>.Build.Dense(dimension, dimension, sum) * (isSampling ? Rows / (Rows - 1) : 1);
        LargestTerms = [.. largest.UnorderedItems.Select(item => item.Element)];
    }

    public Matrix<double> Matrix { get; }

    /// <summary>The number of rows that were seen.</summary>
    public double Rows { get; }

    /// <summary>Under sampling weights, the largest of the wᵢ sᵢ. For counts there are none.</summary>
    public Vector<double>[] LargestTerms { get; }
}
