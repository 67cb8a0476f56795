using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Central differences at x = 0 with Richardson extrapolation. MathNet's differentiator takes one step for all axes, in absolute
/// units; here each step is found from the function's own curvature, so that units and bounds do not matter.
/// </summary>
internal static class Differences
{
    /// <summary>The drop in a log-likelihood that a step aims for: about 0.03 standard errors, more where rounding demands it.</summary>
    public static double TargetDrop(double height, double noise = 0) =>
        Math.Max(
            Math.Clamp(1e7 * Rounding.TypicalError(height, noise), 1e-3, 1),
            1e4 * Rounding.TypicalError(height, noise)
        );

    /// <summary>For each axis, a step within its reach over which the function bends by about <paramref name="drop"/>.</summary>
    public static double[] StepSizes(
        Func<double[], double> f,
        double height,
        double drop,
        IReadOnlyList<double> reach
    ) =>
        [
            .. reach.Select(
                (limit, axis) =>
                {
                    var (step, ceiling) = (Math.Min(limit, 0.01), limit);
                    for (var attempt = 0; attempt < 24; attempt++)
                    {
                        var bend = Math.Abs(
                            f(AxisStep(reach.Count, axis, step)) + f(AxisStep(reach.Count, axis, -step)) - 2 * height
                        );
                        if (!double.IsFinite(bend))
                            ceiling = step / 4;
                        var better = double.IsFinite(bend)
                            ? Math.Min(ceiling, step * Math.Clamp(Math.Sqrt(drop / bend), 1e-3, 1e2))
                            : ceiling;
                        if (double.IsFinite(bend) && better > step / 4 && better < 4 * step)
                            return better;
                        step = better;
                    }
                    return step;
                }
            ),
        ];

    public static double[] AxisStep(int dimension, int axis, double step)
    {
        var x = new double[dimension];
        x[axis] = step;
        return x;
    }

    /// <summary>The derivative from values at +h, −h, +h/2 and −h/2, with an error of order h⁴.</summary>
    public static double Slope(double up, double down, double halfUp, double halfDown, double step) =>
        (8 * (halfUp - halfDown) - (up - down)) / (6 * step);

    /// <summary>The four points at which <see cref="Slope"/> wants values.</summary>
    public static T[] Stencil<T>(Func<double[], T> f, int dimension, int axis, double step) =>
        [
            f(AxisStep(dimension, axis, step)),
            f(AxisStep(dimension, axis, -step)),
            f(AxisStep(dimension, axis, step / 2)),
            f(AxisStep(dimension, axis, -step / 2)),
        ];

    public static Vector<double> Gradient(Func<double[], double> f, double[] steps) =>
        Vector<double>.Build.Dense(steps.Length, axis =>
            Stencil(f, steps.Length, axis, steps[axis]) is var at ? Slope(at[0], at[1], at[2], at[3], steps[axis]) : 0
        );

    /// <summary>The Jacobian of a vector function, with a column for each axis.</summary>
    public static Matrix<double> Jacobian(Func<double[], Vector<double>> f, double[] steps) =>
        Matrix<double>.Build.DenseOfColumnVectors(
            steps.Select(
                (step, axis) =>
                    Stencil(f, steps.Length, axis, step) is var at
                        ? (8 * (at[2] - at[3]) - (at[0] - at[1])) / (6 * step)
                        : null
            )
        );

    /// <summary>The Hessian with an error of order h², from d(d + 1) values.</summary>
    public static Matrix<double> RoughHessian(Func<double[], double> f, double height, double[] steps)
    {
        var d = steps.Length;
        double Bend(int i, int j)
        {
            var x = AxisStep(d, i, steps[i]);
            x[j] = steps[j];
            return f(x) - height + (f([.. x.Select(value => -value)]) - height);
        }

        var own = Enumerable.Range(0, d).Select(i => Bend(i, i)).ToArray();
        var hessian = Matrix<double>.Build.Dense(d, d);
        for (var i = 0; i < d; i++)
        for (var j = 0; j <= i; j++)
            hessian[i, j] = hessian[j, i] =
                (i == j ? own[i] : (Bend(i, j) - own[i] - own[j]) / 2) / (steps[i] * steps[j]);
        return hessian;
    }

    /// <summary>The Hessian with an error of order h⁴.</summary>
    public static Matrix<double> Hessian(Func<double[], double> f, double height, double[] steps) =>
        (4 * RoughHessian(f, height, [.. steps.Select(step => step / 2)]) - RoughHessian(f, height, steps)) / 3;
}
