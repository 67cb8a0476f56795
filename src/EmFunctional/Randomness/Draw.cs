using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>The draws that E-steps and conjugate posteriors need, where MathNet's take time in proportion to a count or return other types.</summary>
public static class Draw
{
    /// <summary>A binomial count, in time logarithmic in the trials (Devroye 1986, X.4.3). A fraction of a trial is a trial of that weight.</summary>
    public static double Binomial(Random random, double trials, double probability)
    {
        var (n, p) = (Math.Floor(trials), probability);
        var successes = trials > n && random.NextDouble() < p ? trials - n : 0;
        while (n > 16)
        {
            var rank = Math.Floor((n + 1) / 2);
            var median = Beta.Sample(random, rank, n + 1 - rank);
            (successes, n, p) =
                median <= p
                    ? (successes + rank, n - rank, (p - median) / (1 - median))
                    : (successes, rank - 1, p / median);
        }
        for (; n > 0; n--)
            successes += random.NextDouble() < p ? 1 : 0;
        return successes;
    }

    /// <summary>Shares out a total among categories in proportion to their weights.</summary>
    public static RealVector Multinomial(Random random, double total, RealVector weights)
    {
        var tails = weights.ToArray();
        for (var i = tails.Length - 2; i >= 0; i--)
            tails[i] += tails[i + 1];
        var counts = new double[weights.Count];
        for (var i = 0; i < counts.Length && total > 0; i++)
            total -= counts[i] = weights[i] >= tails[i] ? total : Binomial(random, total, weights[i] / tails[i]);
        return new(counts);
    }

    /// <summary>A draw from N(mean, covariance).</summary>
    public static RealVector Normal(Random random, RealVector mean, Covariance covariance) =>
        mean
        + covariance.Cholesky
            * RealVector.Generate(mean.Count, _ => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1));

    /// <summary>A draw from the inverse Wishart distribution, by Bartlett's decomposition. Fails unless the degrees of freedom exceed the dimension less one.</summary>
    public static Either<EmError, Covariance> InverseWishart(Random random, double degreesOfFreedom, Covariance scale)
    {
        var d = scale.Dimension;
        if (degreesOfFreedom <= d - 1)
            return new EmError.Degenerate($"There are too few rows to draw a covariance of {d} columns.");
        var bartlett = RealMatrix.Generate(d, d, (i, j) => j > i ? 0
            : i == j ? Math.Sqrt(Gamma.Sample(random, (degreesOfFreedom - i) / 2, 0.5))
            : MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1));
        RealMatrix factor = bartlett.ToMathNet().Solve(scale.Cholesky.Transpose().ToMathNet());
        return Covariance.FromMatrix(factor.Transpose() * factor);
    }
}
