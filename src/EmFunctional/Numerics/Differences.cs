using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

/// <summary>
/// Central differences at x = 0 with Richardson extrapolation. MathNet's differentiator takes one step for all axes, in
/// absolute units; here each step is found from the function's own curvature, so that units and bounds do not matter.
/// The bend of f over a step h is |f(h) + f(−h) − 2f(0)|, which is about h² times its curvature.
/// </summary>
public static class Differences
{
    /// <summary>The step from which the search for a good one begins.</summary>
    internal const double FirstStep = 0.01;

    /// <summary>A log-likelihood bends by this much over about 0.03 standard errors.</summary>
    private const double UsualDrop = 1e-3;

    /// <summary>It bends by this much over one standard error, beyond which it may be far from quadratic.</summary>
    private const double LargestDrop = 1;

    /// <summary>A bend of this many rounding errors leaves a second difference with seven digits.</summary>
    private const double WantedSignalToNoise = 1e7;

    /// <summary>Four digits are kept whatever step that takes.</summary>
    private const double LeastSignalToNoise = 1e4;

    /// <summary>At these limits on each change, the search can cross dozens of orders of magnitude.</summary>
    private const int MostSearchRounds = 24;

    private const double MostShrinkage = 1e-3;

    private const double MostGrowth = 1e2;

    /// <summary>The search ends when it would change the step by less than this factor.</summary>
    private const double CloseEnough = 4;

    /// <summary>The bend that a step aims for in a log-likelihood of this value and reported rounding error.</summary>
    public static double TargetDrop(double value, double reportedError = 0)
    {
        var noise = Rounding.TypicalError(value, reportedError);
        var wanted = Math.Clamp(WantedSignalToNoise * noise, UsualDrop, LargestDrop);
        return Math.Max(wanted, LeastSignalToNoise * noise);
    }

    /// <summary>For each axis, a step no longer than its limit over which f bends by about the drop.</summary>
    public static double[] StepSizes(Func<double[], double> f, double value, double drop, IReadOnlyList<double> limits)
    {
        return [.. Enumerable.Range(0, limits.Count).Select(StepSize)];

        double StepSize(int axis)
        {
            double At(double h) => f(AxisStep(limits.Count, axis, h));

            var limit = limits[axis];
            var step = Math.Min(limit, FirstStep);
            for (var round = 0; round < MostSearchRounds; round++)
            {
                var bend = Math.Abs(At(step) + At(-step) - 2 * value);
                if (!double.IsFinite(bend))
                {
                    // The step has left the region where f is defined.
                    limit = step / CloseEnough;
                    step = limit;
                    continue;
                }

                var factor = Math.Clamp(Math.Sqrt(drop / bend), MostShrinkage, MostGrowth);
                var better = Math.Min(limit, step * factor);
                if (better > step / CloseEnough && better < CloseEnough * step)
                    return better;
                step = better;
            }
            return step;
        }
    }

    /// <summary>The point that is a given step along one axis.</summary>
    public static double[] AxisStep(int dimension, int axis, double step)
    {
        var x = new double[dimension];
        x[axis] = step;
        return x;
    }

    /// <summary>The gradient with an error of order h⁴, from a step along each axis.</summary>
    public static Vector<double> Gradient(Func<double[], double> f, double[] steps)
    {
        double Derivative(int axis) => Stencil.Along(f, steps.Length, axis, steps[axis]).Derivative(value => value);
        return Vector<double>.Build.Dense(steps.Length, Derivative);
    }

    /// <summary>The Jacobian of a vector function, with a column for each axis.</summary>
    internal static Matrix<double> Jacobian(Func<double[], Vector<double>> f, double[] steps)
    {
        var columns = steps.Select((step, axis) => Stencil.Along(f, steps.Length, axis, step).Derivative());
        return Matrix<double>.Build.DenseOfColumnVectors(columns);
    }

    /// <summary>The Hessian with an error of order h², from d(d + 1) values.</summary>
    internal static Matrix<double> RoughHessian(Func<double[], double> f, double value, double[] steps)
    {
        var d = steps.Length;

        // xᵀHx, for the x that steps along both axes.
        double SecondDifference(int i, int j)
        {
            var x = AxisStep(d, i, steps[i]);
            x[j] = steps[j];
            var forward = f(x) - value;
            var backward = f(Array.ConvertAll(x, entry => -entry)) - value;
            return forward + backward;
        }

        var alongAxis = Enumerable.Range(0, d).Select(i => SecondDifference(i, i)).ToArray();
        var hessian = Matrix<double>.Build.Dense(d, d);
        foreach (var (i, j) in LowerTriangle.Entries(d))
        {
            var difference = i == j ? alongAxis[i] : (SecondDifference(i, j) - alongAxis[i] - alongAxis[j]) / 2;
            hessian[i, j] = difference / (steps[i] * steps[j]);
            hessian[j, i] = hessian[i, j];
        }
        return hessian;
    }

    /// <summary>The Hessian with an error of order h⁴, extrapolated from steps of h and h/2.</summary>
    internal static Matrix<double> Hessian(Func<double[], double> f, double value, double[] steps)
    {
        var fine = RoughHessian(f, value, Array.ConvertAll(steps, step => step / 2));
        var coarse = RoughHessian(f, value, steps);
        return (4 * fine - coarse) / 3;
    }
}
