using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EmFunctional.Models;

/// <summary>All that concerns the degrees of freedom and the latent weights u.</summary>
internal static class StudentTails
{
    /// <summary>Estimates of ν stay in this range. At the top the t is normal for any sample that fits in memory.</summary>
    public const double Fewest = 0.01,
        Most = 1e6;

    /// <summary>The part of Q that depends on ν: n (x log x − log Γ(x)) + x Σ (log u − u), with x = ν/2.</summary>
    public static double Q(StudentStatistics s, double nu) =>
        s.Count * (0.5 * Math.Log(nu / 2) - StudentPass.Stirling(nu / 2)) + nu / 2 * s.Tail;

    /// <summary>The ν that maximises Q, to every digit, because SEM differentiates it. Brent's method also stops on a small value, hence ν².</summary>
    public static double OnQ(StudentStatistics s, double current) => Root(nu => nu * nu * Slope(s, nu), current, 1e-14);

    /// <summary>The ν that maximises the observed likelihood, whose slope is that of Q at the same ν.</summary>
    public static StudentParameters OnLikelihood(
        StudentParameters p,
        Func<StudentParameters, Either<EmError, Expectation<StudentStatistics>>> estep
    )
    {
        var before = estep(p).OrThrow();
        var next = p with
        {
            DegreesOfFreedom = Root(
                nu => Slope(estep(p with { DegreesOfFreedom = nu }).OrThrow().Statistics, nu),
                p.DegreesOfFreedom,
                1e-10
            ),
        };
        return estep(next).OrThrow().LogLikelihood >= before.LogLikelihood - 8 * before.Rounding ? next : p;
    }

    /// <summary>Values of (u, log u) for one row with the mean and covariance that they have given the row.</summary>
    public static ValueList<Weighted<StudentStatistics>> Completions(RealVector row, StudentParameters p)
    {
        var (shape, rate) = Given(row, p);
        return
        [
            .. SigmaPoints
                .Pair(shape / (rate * rate), 1 / rate, StudentPass.Trigamma(shape))
                .Select(offset =>
                    Weighted.Of(
                        Complete(
                            row,
                            shape / rate + offset.X,
                            SpecialFunctions.DiGamma(shape) - Math.Log(rate) + offset.Y
                        ),
                        0.25
                    )
                ),
        ];
    }

    public static StudentStatistics Draw(Dataset data, StudentParameters p, Random random)
    {
        var (sums, tail) = (new MomentSums(data.ColumnCount), 0.0);
        foreach (var (i, weight) in data.Copies())
        {
            var row = data.Row(i);
            var (shape, rate) = Given(row, p);
            var u = MathNet.Numerics.Distributions.Gamma.Sample(random, shape, rate);
            sums.Add(row.AsSpan(), weight * u);
            tail += weight * (Math.Log(u) - u + 1);
        }
        return new(data.TotalWeight, sums.ToMoments(), tail);
    }

    /// <summary>The expected information of one row on location, scale and, if wanted, ν (Lange, Little and Taylor 1989).</summary>
    public static RealMatrix Information(StudentParameters p, bool withNu)
    {
        var (d, nu, precision) = (p.Location.Count, p.DegreesOfFreedom, p.Scale.Precision);
        RealVector traces =
        [
            .. Enumerable
                .Range(0, d)
                .SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (i == j ? 1 : 2) * precision[i, j])),
        ];
        var scale =
            ((nu + d) * IncompleteRows.CovarianceInformation(precision) - 0.5 * RealMatrix.Outer(traces, traces))
            / (nu + d + 2);
        var fixedNu = ((nu + d) / (nu + d + 2) * precision).ToMathNet().DiagonalStack(scale.ToMathNet());
        var size = fixedNu.RowCount;
        double Cross(int i) => i < d ? 0 : -traces[i - d] / ((nu + d) * (nu + d + 2));
        var own =
            (StudentPass.Trigamma(nu / 2) - StudentPass.Trigamma((nu + d) / 2)) / 4
            - d * (nu + d + 4) / (2 * nu * (nu + d) * (nu + d + 2));
        return withNu ? RealMatrix.Generate(size + 1, size + 1, (i, j) => i < size && j < size ? fixedNu[i, j]
                : i == j ? own
                : Cross(Math.Min(i, j))) : fixedNu;
    }

    private static StudentStatistics Complete(RealVector row, double u, double logU) =>
        new(1, Moments.Of(row).Scale(u), logU - u + 1);

    private static (double Shape, double Rate) Given(RealVector row, StudentParameters p) =>
        ((p.DegreesOfFreedom + row.Count) / 2, (p.DegreesOfFreedom + p.Scale.Mahalanobis(row - p.Location)) / 2);

    private static double Slope(StudentStatistics s, double nu) =>
        StudentPass.LogLessDigamma(nu / 2) + s.Tail / s.Count;

    /// <summary>Follows the slope from the current value in ever longer strides until it changes sign, then closes in.</summary>
    private static double Root(Func<double, double> slope, double current, double accuracy)
    {
        var seen = new Dictionary<double, double>();
        double At(double nu) => seen.TryGetValue(nu, out var known) ? known : seen[nu] = slope(nu);
        var (near, up) = (current, At(current) > 0);
        for (var stride = 1.05; up ? near < Most : near > Fewest; stride *= stride * stride)
        {
            var far = up ? Math.Min(near * stride, Most) : Math.Max(near / stride, Fewest);
            if (At(far) > 0 != up)
                return Brent.TryFindRoot(
                    At,
                    Math.Min(near, far),
                    Math.Max(near, far),
                    accuracy * Math.Min(near, far),
                    60,
                    out var root
                )
                    ? root
                    : near;
            near = far;
        }
        return near;
    }
}
