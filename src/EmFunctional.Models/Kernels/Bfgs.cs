namespace EmFunctional.Models;

/// <summary>
/// Maximises a smooth function by the BFGS method, in its two-loop form (Nocedal 1980). MathNet's own throws where the
/// function is not defined, and cannot go on below the rounding of its values.
/// </summary>
internal static class Bfgs
{
    /// <summary>In coordinates where the curvature is mostly one, far fewer are needed.</summary>
    private const int MostSteps = 60;

    /// <summary>A step that gains less than this in a log-likelihood is about 1e-9 standard errors long.</summary>
    private const double NegligibleGain = 1e-18;

    /// <summary>
    /// A step that promises less is about 1e-4 standard errors long. Rounding may hide its gain in the values, but the
    /// function is quadratic over it, so the slopes at its ends tell.
    /// </summary>
    private const double FaintGain = 1e-8;

    /// <summary>So many halvings shorten a step by twelve orders of magnitude.</summary>
    private const int MostHalvings = 40;

    /// <summary>The maximum, from a start at zero.</summary>
    /// <param name="function">A point → the value and the gradient there, or null where there are none.</param>
    /// <param name="dimension">The length of a point.</param>
    /// <param name="rounding">A smaller fall is taken for rounding.</param>
    public static RealVector Maximize(
        Func<RealVector, (double Value, RealVector Gradient)?> function,
        int dimension,
        double rounding
    )
    {
        RealVector x = new double[dimension];
        if (function(x) is not var (value, gradient))
            return x;

        var history = new List<(RealVector Step, RealVector Change)>();
        for (var count = 0; count < MostSteps; count++)
        {
            var direction = InverseCurvatureTimes(gradient, history);
            if (!(direction.Dot(gradient) > NegligibleGain) || Ascend(direction) is not var (step, next))
                break;

            // Only a step along which the function bends down says something of the curvature at a maximum.
            var change = gradient - next.Gradient;
            if (step.Dot(change) > 0)
                history.Add((step, change));
            x += step;
            (value, gradient) = next;
        }
        return x;

        (RealVector Step, (double Value, RealVector Gradient) There)? Ascend(RealVector direction)
        {
            for (var halvings = 0; halvings <= MostHalvings; halvings++)
            {
                var step = Math.ScaleB(1, -halvings) * direction;
                if (function(x + step) is not { } there)
                    continue;

                var risesBySlopes = step.Dot(gradient) < FaintGain && step.Dot(gradient + there.Gradient) >= 0;
                if (risesBySlopes || there.Value >= value - rounding)
                    return (step, there);
            }
            return null;
        }
    }

    private static RealVector InverseCurvatureTimes(RealVector v, List<(RealVector Step, RealVector Change)> history)
    {
        var shares = new double[history.Count];
        for (var i = history.Count - 1; i >= 0; i--)
        {
            shares[i] = history[i].Step.Dot(v) / history[i].Step.Dot(history[i].Change);
            v -= shares[i] * history[i].Change;
        }

        foreach (var (i, (step, change)) in history.Index())
            v += (shares[i] - change.Dot(v) / step.Dot(change)) * step;
        return v;
    }
}
