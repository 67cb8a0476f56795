namespace EmFunctional;

/// <summary>The normal distribution that fits a density at its mode: u = mode + S z, for a standard normal z.</summary>
internal static class Laplace
{
    /// <summary>
    /// Newton's method needs a handful of steps, and some dozens where the density is far from normal.
    /// </summary>
    private const int MostSteps = 100;

    /// <summary>The differences take steps of this many standard deviations.</summary>
    private const double DifferenceStep = 0.01;

    /// <summary>
    /// The mode is found when a step is below this many standard deviations. The next would be its square.
    /// </summary>
    private const double ShortStep = 1e-3;

    /// <summary>A flat direction is taken to have this curvature, so that it widens a hundredfold in a step.</summary>
    private const double LeastCurvature = 1e-4;

    /// <summary>The mode, S and log |S|, by Newton's method on axes that each step makes rounder.</summary>
    public static (RealVector Mode, RealMatrix Scale, double LogVolume) From(
        Func<RealVector, double> logDensity,
        RealVector from
    )
    {
        var dimensions = from.Count;
        var mode = from;
        var scale = RealMatrix.Identity(dimensions);
        var height = logDensity(mode);
        double[] steps = [.. mode.Select(_ => DifferenceStep)];
        for (var step = 0; step < MostSteps && double.IsFinite(height); step++)
        {
            double At(double[] z) => logDensity(Laplace.At(mode, scale, z));
            var slopes = RealVector.Generate(dimensions, a =>
                (
                    At(Differences.AxisStep(dimensions, a, DifferenceStep))
                    - At(Differences.AxisStep(dimensions, a, -DifferenceStep))
                ) / (2 * DifferenceStep)
            );
            RealMatrix curvature = -Differences.RoughHessian(At, height, steps);
            if (!double.IsFinite(slopes.Sum() + curvature.Dot(curvature)))
                break;

            var (bends, axes) =
                dimensions == 1 ? (curvature.Diagonal(), RealMatrix.Identity(1)) : curvature.SymmetricEigen();
            var rounder =
                axes
                * RealMatrix.FromDiagonal([
                    .. bends.Select(bend => 1 / Math.Sqrt(Math.Max(Math.Abs(bend), LeastCurvature))),
                ])
                * axes.Transpose();
            var move = rounder * slopes;
            scale *= rounder;
            if (move.Dot(move) < ShortStep * ShortStep && bends.All(bend => Math.Abs(bend - 1) < Math.Sqrt(ShortStep)))
            {
                // The Cholesky root does not depend on the way by which the mode was reached.
                var spread = Covariance.FromFactor(scale);
                return (mode + scale * move, spread.Cholesky, spread.LogDeterminant / 2);
            }
            (mode, height) = Uphill(logDensity, mode, height, scale * move);
        }
        throw new EmException(
            new EmError.Degenerate("no mode of its hidden values can be found from zero, so they cannot be integrated.")
        );
    }

    /// <summary>mode + S z, with one allocation, since it is made for every node.</summary>
    public static RealVector At(RealVector mode, RealMatrix scale, ReadOnlySpan<double> z)
    {
        var u = mode.ToArray();
        var entries = scale.AsSpan();
        for (var i = 0; i < u.Length; i++)
        for (var j = 0; j < z.Length; j++)
            u[i] += entries[i * z.Length + j] * z[j];
        return new(u);
    }

    private static (RealVector Point, double Height) Uphill(
        Func<RealVector, double> function,
        RealVector from,
        double height,
        RealVector move
    )
    {
        for (var share = 1.0; share > Rounding.Epsilon; share /= 2)
        {
            if (function(from + share * move) is var reached && reached >= height)
                return (from + share * move, reached);
        }
        return (from, height);
    }
}
