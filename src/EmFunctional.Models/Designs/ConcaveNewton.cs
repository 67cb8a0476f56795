namespace EmFunctional.Models;

/// <summary>
/// Newton's method with step halving, on the log-likelihood of a weighted regression. With a canonical link this is
/// iteratively reweighted least squares.
/// </summary>
/// <param name="expand">Standard coefficients → the log-likelihood near them, at the cost of a pass.</param>
/// <param name="rows">The total weight of the rows.</param>
/// <param name="unit">A notable change in the linear predictor: σ for the normal, and otherwise one.</param>
internal sealed class ConcaveNewton(Func<double[], Quadratic> expand, double rows, double unit)
{
    /// <summary>
    /// A finite maximum takes a handful of steps. One at infinity is as good as reached in this many.
    /// </summary>
    private const int MostSteps = 50;

    /// <summary>Enough to bring the longest step that the least curvature allows down to a short one.</summary>
    private const int MostHalvings = 80;

    /// <summary>
    /// The method converges quadratically, so a step that gains less than this is the last that counts.
    /// </summary>
    private const double LastGain = 1e-9;

    /// <summary>Over this many units the quadratic is exact enough that the step needs no pass to check it.</summary>
    private const double ShortStep = 1e-4;

    /// <summary>A curvature below this for each row, in units, is lost in the rounding of the slope.</summary>
    private const double LeastCurvature = 1e-15;

    /// <summary>A fall of this share of the value is rounding error.</summary>
    private const double RoundingShare = 4 * Formulas.Epsilon;

    /// <summary>The coefficients at the maximum, and the value there.</summary>
    public (double[] Point, double Value) Maximize(double[] start)
    {
        var point = start;
        var here = expand(point);

        for (var count = 0; count < MostSteps; count++)
        {
            var step = here.NewtonStep(LeastCurvature * rows / (unit * unit));
            var gain = FixedOrderSum.Dot(here.Gradient, step) / 2;
            if (gain < LastGain && IsShort(step))
                return (Moved(point, step), here.Value + gain);

            if (Ascend(point, here.Value, step) is not { } higher)
                break;

            (point, here) = higher;
            if (gain < LastGain)
                break;
        }
        return (point, here.Value);
    }

    private static double[] Moved(double[] point, double[] step) => [.. point.Select((value, j) => value + step[j])];

    /// <summary>The first of the step, its half, its quarter and so on that does not go down; or null.</summary>
    private (double[] Point, Quadratic There)? Ascend(double[] point, double value, double[] step)
    {
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var next = Moved(point, step);
            var there = expand(next);
            var isNoLower = there.Value >= value - RoundingShare * Math.Abs(value);
            if (isNoLower || (halvings == 0 && IsShort(step)))
                return (next, there);

            step = Array.ConvertAll(step, length => length / 2);
        }
        return null;
    }

    private bool IsShort(double[] step) => Array.TrueForAll(step, length => Math.Abs(length) < ShortStep * unit);
}
