namespace EmFunctional;

/// <summary>
/// Gauss-Hermite quadrature about the mode of a density, on the axes of its curvature there (Liu and Pierce 1994). With
/// u = mode + S z, the integral is |S| ∫ φ(z) r(z) dz, where r is the density over φ, and is nearly constant.
/// </summary>
internal sealed class AdaptiveQuadrature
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

    /// <summary>With this error in each, the log-likelihood of ten thousand units is good to a tenth.</summary>
    private const double Accurate = 1e-5;

    /// <summary>The places at which a second mode is looked for, as multiples of the first.</summary>
    private static readonly double[] FarSide = [0, -0.25, -0.5, -1, -2, -4];

    private readonly int dimensions;

    /// <summary>
    /// The rules to try in turn, each with another against which its error is measured.
    /// </summary>
    private readonly (Point[] Rule, Point[] Check)[] rules;

    /// <param name="dimensions">The number of hidden values.</param>
    /// <param name="nodes">
    /// The nodes along each axis. A unit takes the first count that is accurate, or else the last.
    /// </param>
    public AdaptiveQuadrature(int dimensions, int[] nodes)
    {
        this.dimensions = dimensions;
        rules = [.. nodes.Select(count => (ProductRule(count), ProductRule(NodesToCheck(count))))];
    }

    /// <exception cref="EmException">The density has no mode.</exception>
    public Integral<RealVector> Integrate(Func<RealVector, double> logDensity)
    {
        var (mode, first) = AboutMode(logDensity, from: new double[dimensions]);

        // The search came from zero, so it has seen nothing of the far side. With one mode the density falls all the
        // way.
        var heights = Array.ConvertAll(FarSide, multiple => logDensity(multiple * mode));
        var rise = Enumerable.Range(1, heights.Length - 1).FirstOrDefault(i => heights[i] > heights[i - 1] + Accurate);
        if (rise == 0)
            return first;

        // A rule whose nodes span both modes has integrated both, and its error says how well.
        var (other, second) = AboutMode(logDensity, from: FarSide[rise] * mode);
        if (Spans(first, other))
            return first;
        return Spans(second, mode) ? second : Sum(first, second);
    }

    private static bool Spans(Integral<RealVector> integral, RealVector point) =>
        point
            .Index()
            .All(axis =>
                integral.Posterior.Any(node => node.Value[axis.Index] < axis.Item)
                && integral.Posterior.Any(node => node.Value[axis.Index] > axis.Item)
            );

    private static Integral<RealVector> Sum(params Integral<RealVector>[] parts)
    {
        var (shares, log) = Latent.Normalised(parts.Select(part => part.Log));
        var error = parts.Select((part, i) => shares[i] * part.Error).Sum();
        return new(
            log,
            error,
            [
                .. parts.SelectMany(
                    (part, i) => part.Posterior.Select(node => Weighted.Of(node.Value, shares[i] * node.Weight))
                ),
            ]
        );
    }

    /// <summary>The mode that is reached from a point, and the integral by nodes that lie about it.</summary>
    private (RealVector Mode, Integral<RealVector> Integral) AboutMode(
        Func<RealVector, double> logDensity,
        RealVector from
    )
    {
        var (mode, scale, logVolume) = Laplace(logDensity, from);
        Integral<RealVector> By(Point[] rule)
        {
            var hidden = Array.ConvertAll(rule, point => mode + scale * point.Z);
            var (shares, logSum) = Latent.Normalised(
                rule.Select((point, i) => point.LogFactor + logDensity(hidden[i]))
            );
            return new(logSum + logVolume, Error: 0, [.. hidden.Select((u, i) => Weighted.Of(u, shares[i]))]);
        }

        for (var i = 0; ; i++)
        {
            var integral = By(rules[i].Rule);
            var error = Math.Abs(integral.Log - By(rules[i].Check).Log);
            if (error < Accurate || i == rules.Length - 1)
                return (mode, integral with { Error = error });
        }
    }

    /// <summary>
    /// About a quarter fewer. The error's order changes only at every third count (Liu and Pierce 1994), so the check
    /// must lie in another triple. The first triple has none below it.
    /// </summary>
    private static int NodesToCheck(int nodes) => nodes <= 3 ? 7 : Math.Min(nodes - nodes / 4, (nodes - 1) / 3 * 3);

    private Point[] ProductRule(int nodes)
    {
        // The nodes are the eigenvalues of the polynomials' recurrence (Golub and Welsch 1969).
        var recurrence = RealMatrix.Generate(nodes, nodes, (i, j) =>
            Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0
        );
        var roots = recurrence.SymmetricEigen().Values;
        double LogFactor(double z) =>
            -Math.Log(nodes * Math.Pow(Hermite(nodes - 1, z), 2)) + (z * z + Math.Log(Math.Tau)) / 2;

        IEnumerable<RealVector> grid = [RealVector.Of([])];
        for (var axis = 0; axis < dimensions; axis++)
            grid = from z in grid from root in roots select z.Append(root).ToRealVector();
        return [.. grid.Select(z => new Point(z, z.Sum(LogFactor)))];
    }

    /// <summary>The orthonormal Hermite polynomial of a degree.</summary>
    private static double Hermite(int degree, double z)
    {
        var (lower, current) = (0.0, 1.0);
        for (var k = 0; k < degree; k++)
            (lower, current) = (current, (z * current - Math.Sqrt(k) * lower) / Math.Sqrt(k + 1));
        return current;
    }

    /// <summary>The mode, S and log |S|, by Newton's method on axes that each step makes rounder.</summary>
    private (RealVector Mode, RealMatrix Scale, double LogVolume) Laplace(
        Func<RealVector, double> logDensity,
        RealVector from
    )
    {
        var mode = from;
        var scale = RealMatrix.Identity(dimensions);
        var height = logDensity(mode);
        double[] steps = [.. mode.Select(_ => DifferenceStep)];
        for (var step = 0; step < MostSteps && double.IsFinite(height); step++)
        {
            double At(double[] z) => logDensity(mode + scale * (RealVector)z);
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

    /// <summary>A point z of a rule, with the log of its weight over φ(z).</summary>
    private sealed record Point(RealVector Z, double LogFactor);
}
