using MathNet.Numerics.RootFinding;

namespace EmFunctional.Models;

/// <summary>The estimation of the degrees of freedom ν.</summary>
internal static class StudentTails
{
    /// <summary>
    /// Estimates of ν stay at or below this, where the t is normal for any sample that fits in memory.
    /// </summary>
    public const double LargestNu = 1e6;

    /// <summary>Estimates of ν stay at or above this, so that the search for a root ends short of zero.</summary>
    private const double SmallestNu = 0.01;

    /// <summary>The maximum of Q is found to nearly every digit, because SEM differentiates it.</summary>
    private const double AccuracyOnQ = 1e-14;

    /// <summary>The maximum of the likelihood is found less closely, because each trial costs an E-step.</summary>
    private const double AccuracyOnLikelihood = 1e-10;

    /// <summary>A fall of the log-likelihood within this many times its rounding error is no real fall.</summary>
    private const double RoundingAllowance = 8;

    /// <summary>
    /// The first factor by which the search moves ν. It is small because late iterations move little.
    /// </summary>
    private const double FirstStride = 1.05;

    /// <summary>About as many halvings as a double has bits.</summary>
    private const int MostBrentIterations = 60;

    /// <summary>
    /// The part of Q that depends on ν: n (x log x − log Γ(x)) + x Σ (log u − u), with x = ν/2. Stirling's formula
    /// takes out the large terms that would cancel.
    /// </summary>
    public static double Q(StudentStatistics s, double nu) =>
        s.Count * (0.5 * Math.Log(nu / 2) - GammaSeries.StirlingError(nu / 2)) + nu / 2 * s.Tail;

    /// <summary>
    /// The ν that maximises Q. The slope is multiplied by ν², because Brent's method also stops on a small value, and
    /// at a large ν the slope is small everywhere.
    /// </summary>
    public static double MaximizeQ(StudentStatistics s, double current) =>
        FindRoot(nu => nu * nu * Slope(s, nu), current, AccuracyOnQ);

    /// <summary>
    /// The ECME step: the ν that maximises the observed likelihood, whose slope is that of Q at the same ν. The
    /// current ν is kept if the root turns out to be lower.
    /// </summary>
    public static StudentParameters MaximizeLikelihood(
        StudentParameters p,
        Func<StudentParameters, Either<EmError, Expectation<StudentStatistics>>> estep
    )
    {
        double LikelihoodSlope(double nu) => Slope(estep(p with { DegreesOfFreedom = nu }).OrThrow().Statistics, nu);

        var before = estep(p).OrThrow();
        var next = p with { DegreesOfFreedom = FindRoot(LikelihoodSlope, p.DegreesOfFreedom, AccuracyOnLikelihood) };
        var after = estep(next).OrThrow();

        var ascends = after.LogLikelihood >= before.LogLikelihood - RoundingAllowance * before.Rounding;
        return ascends ? next : p;
    }

    /// <summary>(2/n) dQ/dν = log(ν/2) − ψ(ν/2) + Σ (log u − u + 1)/n.</summary>
    private static double Slope(StudentStatistics s, double nu) =>
        GammaSeries.LogLessDigamma(nu / 2) + s.Tail / s.Count;

    /// <summary>
    /// Follows the slope from the current value in ever longer strides until it changes sign, then closes in. If it
    /// never changes sign, the result is the end of the range.
    /// </summary>
    private static double FindRoot(Func<double, double> slope, double current, double relativeAccuracy)
    {
        var slopeAt = Memoize(slope);
        var rising = slopeAt(current) > 0;
        var near = current;
        var stride = FirstStride;

        while (rising ? near < LargestNu : near > SmallestNu)
        {
            var far = rising ? Math.Min(near * stride, LargestNu) : Math.Max(near / stride, SmallestNu);
            var risingAtFar = slopeAt(far) > 0;
            if (risingAtFar != rising)
                return RootBetween(slopeAt, near, far, relativeAccuracy);

            near = far;
            stride *= stride * stride;
        }

        return near;
    }

    /// <summary>The root by Brent's method, or the near end if that fails.</summary>
    private static double RootBetween(Func<double, double> slope, double near, double far, double relativeAccuracy)
    {
        var lower = Math.Min(near, far);
        var upper = Math.Max(near, far);
        var found = Brent.TryFindRoot(slope, lower, upper, relativeAccuracy * lower, MostBrentIterations, out var root);
        return found ? root : near;
    }

    /// <summary>Brent's method asks again for the slope at the ends, and each answer may cost an E-step.</summary>
    private static Func<double, double> Memoize(Func<double, double> slope)
    {
        var known = new Dictionary<double, double>();
        return nu =>
        {
            if (!known.ContainsKey(nu))
                known[nu] = slope(nu);
            return known[nu];
        };
    }
}
