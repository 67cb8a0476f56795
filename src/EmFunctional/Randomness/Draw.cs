using Distributions = MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>
/// The draws that E-steps and conjugate posteriors need, where MathNet's take time in proportion to a count, underflow
/// for small shapes, or return other types.
/// </summary>
public static class Draw
{
    /// <summary>Up to this many trials or expected successes, going through them is cheaper than a Beta draw.</summary>
    private const int MostSingleTrials = 16;

    /// <summary>
    /// Half the draws of a Gamma with shape 0.001 are smaller than this, and most of those would round to zero. They
    /// are raised to it, so that a logarithm and a reciprocal stay finite.
    /// </summary>
    private const double SmallestDraw = 1e-300;

    /// <summary>A variance that is its scale over this is as good as infinite, and can still be squared.</summary>
    private const double SmallestChiSquared = 1e-100;

    /// <summary>A draw from Gamma(shape, rate). It is at least 1e-300, however small the shape.</summary>
    public static double Gamma(Random random, double shape, double rate)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rate);

        var draw =
            shape >= 1
                ? Distributions.Gamma.Sample(random, shape, rate)
                : Math.Exp(LogOfGamma(random, shape) - Math.Log(rate));
        return Math.Max(draw, SmallestDraw);
    }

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
            if (n * p <= MostSingleTrials)
                return successes + FewSuccesses(random, n, p);

            var rank = Math.Floor((n + 1) / 2);
            var median = Distributions.Beta.Sample(random, rank, n + 1 - rank);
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
            var chiSquared = Gamma(random, (degreesOfFreedom - i) / 2, rate: 0.5);
            return Math.Sqrt(Math.Max(chiSquared, SmallestChiSquared));
        }

        // A Aᵀ is a standard Wishart draw, so with the scale L Lᵀ, the draw is (A⁻¹Lᵀ)ᵀ (A⁻¹Lᵀ).
        var bartlett = RealMatrix.Generate(d, d, BartlettEntry);
        RealMatrix factor = bartlett.ToMathNet().SolveByLu(scale.Cholesky.Transpose().ToMathNet());
        return Covariance.FromMatrix(factor.Transpose() * factor);
    }

    /// <summary>A draw from Beta(α, β), strictly between zero and one.</summary>
    internal static double Beta(Random random, double alpha, double beta) =>
        Math.Min(Dirichlet(random, [alpha, beta]).OrThrow()[0], Math.BitDecrement(1.0));

    /// <summary>A draw from Dirichlet(shapes), with no probability zero: Gamma draws over their sum.</summary>
    internal static Either<EmError, Simplex> Dirichlet(Random random, RealVector shapes)
    {
        if (!shapes.All(shape => shape > 0 && double.IsFinite(shape)))
            return new EmError.NonFinite($"The shapes {shapes} are not all positive and finite.");
        if (shapes.All(shape => shape >= 1))
            return Simplex.FromCounts([.. shapes.Select(shape => Gamma(random, shape, rate: 1))]);

        // Every one of the draws may underflow, so they are compared as logarithms.
        var (shares, _) = Simplex.FromLogs(shapes.Select(shape => LogOfGamma(random, shape)));
        return Simplex.FromCounts([.. shares.Select(share => Math.Max(share, SmallestDraw))]);
    }

    /// <summary>A binomial count by inversion: the probabilities of 0, 1, … are added until they pass a uniform.</summary>
    private static double FewSuccesses(Random random, double n, double p)
    {
        var left = random.NextDouble();
        var probability = Math.Exp(n * MathNet.Numerics.SpecialFunctions.Log1p(-p));
        var count = 0;
        for (; left >= probability && probability > 0 && count < n; count++)
        {
            left -= probability;
            probability *= (n - count) / (count + 1) * p / (1 - p);
        }
        return count;
    }

    /// <summary>A Gamma(a) draw is a Gamma(a + 1) draw times U^(1/a), for a uniform U.</summary>
    private static double LogOfGamma(Random random, double shape)
    {
        var logUniform = Math.Log(1 - random.NextDouble());
        return Math.Log(Distributions.Gamma.Sample(random, shape + 1, rate: 1)) + logUniform / shape;
    }

    private static double StandardNormal(Random random) => Distributions.Normal.Sample(random, 0, 1);
}
