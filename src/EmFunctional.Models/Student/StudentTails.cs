namespace EmFunctional.Models;

/// <summary>The estimation of the degrees of freedom ν.</summary>
internal static class StudentTails
{
    /// <summary>
    /// Estimates of ν stay at or below this, where the t is normal for any sample that fits in memory.
    /// </summary>
    public const double LargestNu = 1e6;

    /// <summary>Estimates of ν stay at or above this, so that the search for a root ends short of zero.</summary>
    public const double SmallestNu = 0.01;

    /// <summary>The maximum of the likelihood is found less closely, because each trial costs an E-step.</summary>
    private const double AccuracyOnLikelihood = 1e-10;

    /// <summary>A fall of the log-likelihood within this many times its rounding error is no real fall.</summary>
    private const double RoundingAllowance = 8;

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
        Climb.ToPeak(nu => nu * nu * Slope(s, nu), current, SmallestNu, LargestNu);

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
        var next = p with
        {
            DegreesOfFreedom = Climb.ToPeak(
                LikelihoodSlope,
                p.DegreesOfFreedom,
                SmallestNu,
                LargestNu,
                AccuracyOnLikelihood
            ),
        };
        var after = estep(next).OrThrow();

        var ascends = after.LogLikelihood >= before.LogLikelihood - RoundingAllowance * before.Rounding;
        return ascends ? next : p;
    }

    /// <summary>(2/n) dQ/dν = log(ν/2) − ψ(ν/2) + Σ (log u − u + 1)/n.</summary>
    public static double Slope(StudentStatistics s, double nu) => GammaSeries.LogLessDigamma(nu / 2) + s.Tail / s.Count;

    /// <summary>A warning if an estimate of ν, which has this name, has run to its limit.</summary>
    public static IEnumerable<Warning> Warnings(double nu, string name)
    {
        var message =
            $"The tails are no heavier than a normal distribution's, "
            + $"so {name} is at its upper limit and has no standard error.";
        return nu < LargestNu / 2 ? [] : [new(WarningKind.Boundary, message) { Parameters = [name] }];
    }
}
