using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The t model's latent weights, a row at a time. A weight u is Gamma(ν/2, ν/2), and given a row's d observed values at
/// the squared Mahalanobis distance δ, it is Gamma((ν + d)/2, (ν + δ)/2). Each pair is a shape and a rate. Given u too,
/// the row is x̂ + ε/√u. Here x̂ is the row filled by its conditional mean, and ε has the conditional covariance C.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="p">The parameters.</param>
internal sealed class StudentWeights(Dataset data, StudentParameters p)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly Dictionary<int, Conditional> conditionalOfPattern = [];

    /// <summary>A row μ + z/√u, where z is N(0, Σ).</summary>
    public static RealVector DrawRow(StudentParameters p, Random random)
    {
        var z = Draw.Normal(random, new double[p.Location.Count], p.Scale);
        var u = Draw.Gamma(random, p.DegreesOfFreedom / 2, p.DegreesOfFreedom / 2);
        return p.Location + z / Math.Sqrt(u);
    }

    /// <summary>E u = (ν + d)/(ν + δ), given the row.</summary>
    public double Expected(int row)
    {
        var (_, shape, rate) = Given(row);
        return shape / rate;
    }

    /// <summary>
    /// The complete statistics, with u and the missing values drawn anew each time that a row counts.
    /// </summary>
    public StudentStatistics DrawStatistics(Random random)
    {
        var sums = new MomentSums(data.ColumnCount);
        var tail = 0.0;
        var zeros = new double[data.ColumnCount];

        foreach (var (i, weight) in data.Copies())
        {
            var (filled, shape, rate) = Given(i);
            var u = Draw.Gamma(random, shape, rate);
            var epsilon = new double[data.ColumnCount];
            ConditionalOf(i).Draw(epsilon, zeros, random);

            var row = filled + (RealVector)epsilon / Math.Sqrt(u);
            sums.Add(row.AsSpan(), weight * u);
            tail += weight * (Math.Log(u) - u + 1);
        }

        return new(data.TotalWeight, sums.ToMoments(), tail);
    }

    /// <summary>
    /// Weighted values of one row's statistics, which have the mean and covariance that those have given the row. The
    /// statistics are linear in (u, log u) and in (√u ε, ε εᵀ), and those two pairs are uncorrelated. So each is varied
    /// with the other at its mean. That counts the mean twice, and it is taken off once.
    /// </summary>
    public ValueList<Weighted<StudentStatistics>> Completions(int row)
    {
        var (filled, shape, rate) = Given(row);
        var conditional = ConditionalOf(row);
        var c = conditional.CovarianceOfRow();

        var meanU = shape / rate;
        var meanLogU = SpecialFunctions.DiGamma(shape) - Math.Log(rate);
        var varianceU = shape / (rate * rate);
        var covariance = 1 / rate;
        var varianceLogU = GammaSeries.Trigamma(shape);

        StudentStatistics AtWeight(double u, double logU) => new(1, new Moments(u, filled, c), logU - u + 1);

        var overWeights =
            from offset in SigmaPoints.Pair(varianceU, covariance, varianceLogU)
            select Weighted.Of(AtWeight(meanU + offset.X, meanLogU + offset.Y), 0.25);
        if (conditional.Missing.Length == 0)
            return [.. overWeights];

        var mean = AtWeight(meanU, meanLogU);
        RealVector zeros = new double[data.ColumnCount];
        var overMissingValues =
            from epsilon in conditional.Completions(zeros, zeros)
            let moments = Moments.Of(filled + epsilon.Value / Math.Sqrt(meanU)).Scale(meanU)
            select Weighted.Of(mean with { Weighted = moments }, epsilon.Weight);
        return [.. overWeights, .. overMissingValues, Weighted.Of(mean, -1)];
    }

    /// <summary>x̂, and the distribution of u. The distance of x̂ is that of the observed values alone.</summary>
    private (RealVector Filled, double Shape, double Rate) Given(int row)
    {
        var conditional = ConditionalOf(row);
        var filled = data.Row(row).ToArray();
        conditional.Fill(filled, p.Location.AsSpan());

        var distance = p.Scale.Mahalanobis((RealVector)filled - p.Location);
        return (filled, (p.DegreesOfFreedom + conditional.ObservedCount) / 2, (p.DegreesOfFreedom + distance) / 2);
    }

    /// <summary>
    /// The distribution of a row's missing values where u is 1. It is factored once for each pattern.
    /// </summary>
    private Conditional ConditionalOf(int row)
    {
        var pattern = patterns.OfRow[row];
        if (!conditionalOfPattern.TryGetValue(pattern, out var conditional))
        {
            conditional = new Conditional(p.Scale, patterns.Missing[pattern]);
            conditionalOfPattern[pattern] = conditional;
        }
        return conditional;
    }
}
