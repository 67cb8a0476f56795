using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>
/// The draws that E-steps and conjugate posteriors need, where MathNet's take time in proportion to a count or return
/// other types.
/// </summary>
public static class Draw
{
    /// <summary>Up to this many trials, drawing each one is cheaper than a Beta draw.</summary>
    private const int MostSingleTrials = 16;

    /// <summary>
    /// A binomial count, in time logarithmic in the trials (Devroye 1986, X.4.3). A fraction of a trial is a trial of
    /// that weight.
    /// </summary>
    public static double Binomial(Random random, double trials, double probability)
    {
        var n = Math.Floor(trials);
        var p = probability;
        var fraction = trials - n;
        var successes = fraction > 0 && random.NextDouble() < p ? fraction : 0;

        // A trial succeeds when its uniform is below p. The median of the n uniforms settles half of them at once.
        while (n > MostSingleTrials)
        {
            var rank = Math.Floor((n + 1) / 2);
            var median = Beta.Sample(random, rank, n + 1 - rank);
            if (median <= p)
            {
                successes += rank;
                n -= rank;
                p = (p - median) / (1 - median);
            }
            else
            {
                n = rank - 1;
                p /= median;
            }
        }

        for (var trial = 0; trial < n; trial++)
            successes += random.NextDouble() < p ? 1 : 0;
        return successes;
    }

    /// <summary>Shares out a total among categories in proportion to their weights.</summary>
    public static RealVector Multinomial(Random random, double total, RealVector weights)
    {
        var weightFromHereOn = weights.ToArray();
        for (var i = weights.Count - 2; i >= 0; i--)
            weightFromHereOn[i] += weightFromHereOn[i + 1];

        var counts = new double[weights.Count];
        var left = total;
        for (var i = 0; i < counts.Length && left > 0; i++)
        {
            var isLast = weights[i] >= weightFromHereOn[i];
            counts[i] = isLast ? left : Binomial(random, left, weights[i] / weightFromHereOn[i]);
            left -= counts[i];
        }
        return new(counts);
    }

    /// <summary>A draw from N(mean, covariance).</summary>
    public static RealVector Normal(Random random, RealVector mean, Covariance covariance) =>
        mean + covariance.Cholesky * RealVector.Generate(mean.Count, _ => StandardNormal(random));

    /// <summary>
    /// A draw from the inverse Wishart distribution, by Bartlett's decomposition. Fails unless the degrees of freedom
    /// exceed the dimension less one.
    /// </summary>
    public static Either<EmError, Covariance> InverseWishart(Random random, double degreesOfFreedom, Covariance scale)
    {
        var d = scale.Dimension;
        if (degreesOfFreedom <= d - 1)
            return new EmError.Degenerate($"There are too few rows to draw a covariance of {d} columns.");

        double BartlettEntry(int i, int j)
        {
            if (j != i)
                return j < i ? StandardNormal(random) : 0;
            var chiSquared = Gamma.Sample(random, (degreesOfFreedom - i) / 2, rate: 0.5);
            return Math.Sqrt(chiSquared);
        }

        // A Aᵀ is a standard Wishart draw, so with the scale L Lᵀ, the draw is (A⁻¹Lᵀ)ᵀ (A⁻¹Lᵀ).
        var bartlett = RealMatrix.Generate(d, d, BartlettEntry);
        RealMatrix factor = bartlett.ToMathNet().Solve(scale.Cholesky.Transpose().ToMathNet());
        return Covariance.FromMatrix(factor.Transpose() * factor);
    }

    private static double StandardNormal(Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
}
