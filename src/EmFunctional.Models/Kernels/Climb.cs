using MathNet.Numerics.RootFinding;

namespace EmFunctional.Models;

/// <summary>Finds the maximum of a function of one positive number, from its slope.</summary>
internal static class Climb
{
    /// <summary>The maximum of a Q is found to nearly every digit, because SEM differentiates it.</summary>
    private const double FullAccuracy = 1e-14;

    /// <summary>The first factor by which the search moves. It is small because late iterations move little.</summary>
    private const double FirstStride = 1.05;

    /// <summary>About as many halvings as a double has bits.</summary>
    private const int MostBrentIterations = 60;

    /// <summary>
    /// Follows the slope from the current value in ever longer strides until it changes sign, then closes in. If it
    /// never changes sign, the result is the end of the range.
    /// </summary>
    public static double ToPeak(
        Func<double, double> slope,
        double current,
        double least,
        double most,
        double relativeAccuracy = FullAccuracy
    )
    {
        var slopeAt = Memoize(slope);
        var rising = slopeAt(current) > 0;
        var near = current;
        var stride = FirstStride;

        while (rising ? near < most : near > least)
        {
            var far = rising ? Math.Min(near * stride, most) : Math.Max(near / stride, least);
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
        return x =>
        {
            if (!known.ContainsKey(x))
                known[x] = slope(x);
            return known[x];
        };
    }
}
