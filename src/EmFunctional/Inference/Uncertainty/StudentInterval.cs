using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace EmFunctional;

/// <summary>Student's t quantile for any positive degrees of freedom. MathNet's own throws beyond 800.</summary>
internal static class StudentInterval
{
    /// <summary>Beyond this many degrees of freedom, Student's t is the normal to six digits.</summary>
    private const double NormalDegreesOfFreedom = 1e6;

    /// <summary>Where log(t²/ν) is above this, the tail is a power of t to the last digit.</summary>
    private const double PowerLawFrom = 36;

    /// <summary>A smaller log(t²/ν) belongs to a coverage that rounds to zero.</summary>
    private const double SmallestLogRatio = -100;

    private const double Accuracy = 1e-12;

    /// <summary>More halvings than the range needs to reach that accuracy.</summary>
    private const int MostHalvings = 100;

    /// <summary>The t with P(|T| ≤ t) equal to the level; infinite where no double is large enough.</summary>
    public static double HalfWidth(double degreesOfFreedom, double level)
    {
        if (degreesOfFreedom > NormalDegreesOfFreedom)
            return Normal.InvCDF(0, 1, (1 + level) / 2);
        if (degreesOfFreedom / 2 == 0)
            return double.PositiveInfinity;

        return Math.Exp((Math.Log(degreesOfFreedom) + LogRatio(degreesOfFreedom / 2, 1 - level)) / 2);
    }

    /// <summary>P(|T| &gt; |t|), which keeps its digits however small it is.</summary>
    public static double Tails(double degreesOfFreedom, double t) =>
        degreesOfFreedom > NormalDegreesOfFreedom
            ? SpecialFunctions.Erfc(Math.Abs(t) / Math.Sqrt(2))
            : SpecialFunctions.BetaRegularized(degreesOfFreedom / 2, 0.5, 1 / (1 + t * t / degreesOfFreedom));

    /// <summary>Solves P(|T| > t) = Iₓ(a, ½) for log(t²/ν), where a = ν/2 and x = 1/(1 + t²/ν).</summary>
    private static double LogRatio(double a, double tail)
    {
        // For a small x, Iₓ(a, ½) = xᵃ / (a B(a, ½)).
        var byPowerLaw = -(Math.Log(tail) + Math.Log(a) + SpecialFunctions.BetaLn(a, 0.5)) / a;
        if (byPowerLaw > PowerLawFrom)
            return byPowerLaw;

        double Excess(double logRatio) => SpecialFunctions.BetaRegularized(a, 0.5, 1 / (1 + Math.Exp(logRatio))) - tail;

        // When rounding stops the bisection short of the accuracy, its last midpoint is still the best answer.
        _ = Bisection.TryFindRoot(Excess, SmallestLogRatio, PowerLawFrom + 1, Accuracy, MostHalvings, out var root);
        return root;
    }
}
