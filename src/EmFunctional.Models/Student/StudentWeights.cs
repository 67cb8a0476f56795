using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The t model's latent weights, a row at a time. A weight u is Gamma(ν/2, ν/2), and given a row at the squared
/// Mahalanobis distance δ, it is Gamma((ν + d)/2, (ν + δ)/2). Each pair is a shape and a rate.
/// </summary>
internal static class StudentWeights
{
    /// <summary>E u = (ν + d)/(ν + δ), given the row.</summary>
    public static double Expected(RealVector row, StudentParameters p) =>
        (p.DegreesOfFreedom + row.Count) / (p.DegreesOfFreedom + Distance(row, p));

    /// <summary>A row μ + z/√u, where z is N(0, Σ).</summary>
    public static RealVector DrawRow(StudentParameters p, Random random)
    {
        var z = Draw.Normal(random, new double[p.Location.Count], p.Scale);
        var u = Draw.Gamma(random, p.DegreesOfFreedom / 2, p.DegreesOfFreedom / 2);
        return p.Location + z / Math.Sqrt(u);
    }

    /// <summary>The complete statistics, with u drawn anew for each time that a row counts.</summary>
    public static StudentStatistics DrawStatistics(Dataset data, StudentParameters p, Random random)
    {
        var sums = new MomentSums(data.ColumnCount);
        var tail = 0.0;

        foreach (var (i, weight) in data.Copies())
        {
            var row = data.Row(i);
            var (shape, rate) = GammaGiven(row, p);
            var u = Draw.Gamma(random, shape, rate);

            sums.Add(row.AsSpan(), weight * u);
            tail += weight * (Math.Log(u) - u + 1);
        }

        return new(data.TotalWeight, sums.ToMoments(), tail);
    }

    /// <summary>
    /// One row's statistics at four equally likely values of (u, log u), which have the mean and covariance that those
    /// have given the row.
    /// </summary>
    public static ValueList<Weighted<StudentStatistics>> Completions(RealVector row, StudentParameters p)
    {
        var (shape, rate) = GammaGiven(row, p);
        var meanU = shape / rate;
        var meanLogU = SpecialFunctions.DiGamma(shape) - Math.Log(rate);
        var varianceU = shape / (rate * rate);
        var covariance = 1 / rate;
        var varianceLogU = GammaSeries.Trigamma(shape);

        var completions =
            from offset in SigmaPoints.Pair(varianceU, covariance, varianceLogU)
            let u = meanU + offset.X
            let logU = meanLogU + offset.Y
            let statistics = new StudentStatistics(1, Moments.Of(row).Scale(u), logU - u + 1)
            select Weighted.Of(statistics, 0.25);
        return [.. completions];
    }

    private static (double Shape, double Rate) GammaGiven(RealVector row, StudentParameters p) =>
        ((p.DegreesOfFreedom + row.Count) / 2, (p.DegreesOfFreedom + Distance(row, p)) / 2);

    /// <summary>δ = (x − μ)ᵀ Σ⁻¹ (x − μ).</summary>
    private static double Distance(RealVector row, StudentParameters p) => p.Scale.Mahalanobis(row - p.Location);
}
