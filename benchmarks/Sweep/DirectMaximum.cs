using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace EmFunctional.Benchmarks;

/// <summary>Maximises a reference log-likelihood, with no use of EM.</summary>
internal sealed class DirectMaximum(Reference reference)
{
    /// <summary>Less curvature is flat: a standard error of 100 in a parameter of size 1.</summary>
    public const double Flat = 1e-4;

    /// <summary>More curvature is a collapse: a standard error of 1e-5 in a parameter of size 1.</summary>
    private const double Collapsed = 1e10;

    /// <summary>A little above the rounding of a log-likelihood.</summary>
    private const double NegligibleGain = 1e-11;

    /// <summary>Newton's steps are at most this long, so that they stay on the hill on which they began.</summary>
    private const double LongestStep = 0.25;

    /// <summary>
    /// After the first iteration that gains nothing, the differences are refined. The third is the last.
    /// </summary>
    private const int IdleIterations = 3;

    private const int MostIterations = 300;
    private const int MostHalvings = 20;
    private const double GradientStep = 1e-6;

    /// <summary>The length of the axes of the first differences, before any curvature is known.</summary>
    private const double FirstAxis = 1e-2;

    public double Height(Vector<double> point)
    {
        var height = reference.LogLikelihood(point.AsArray());
        return double.IsFinite(height) ? height : double.NegativeInfinity;
    }

    /// <summary>BFGS, which may leap to any hill, and then Newton's method.</summary>
    public Summit Search(double[] start) => Climb(Bfgs(Vector<double>.Build.DenseOfArray(start)).AsArray());

    /// <summary>Newton's method in short rising steps, which also leaves a saddle.</summary>
    public Summit Climb(double[] start)
    {
        var point = Vector<double>.Build.DenseOfArray(start);
        var axes = FirstAxis * Matrix<double>.Build.DenseIdentity(point.Count);
        var idleIterations = 0;

        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            var height = Height(point);
            var curvature =
                idleIterations == 0
                    ? Curvature.At(Height, point, axes, Curvature.Step)
                    : Curvature.Refined(Height, point, axes, Curvature.Step);
            if (curvature is null)
                break;
            if (curvature.Eigenvalues.AbsoluteMaximum() > Collapsed)
                return new(Ending.Unbounded, point, height, null);

            var next = Moves(curvature).Select(move => Rise(point, move, height)).MaxBy(Height)!;
            if (Height(next) - height < NegligibleGain)
                idleIterations++;
            if (idleIterations == IdleIterations)
                return new(EndingAt(point, curvature), point, height, curvature);

            point = next;
            axes = curvature.Axes;
        }
        return new(Ending.Unsettled, point, Height(point), null);
    }

    /// <summary>Newton's move with each eigenvalue made positive, and both ways along an upward curve.</summary>
    private static IEnumerable<Vector<double>> Moves(Curvature curvature)
    {
        var slopes = curvature.Eigenvectors.TransposeThisAndMultiply(curvature.Gradient);
        double Length(double slope, double eigenvalue) =>
            slope == 0 ? 0 : Math.Clamp(slope / Math.Abs(eigenvalue), -LongestStep, LongestStep);

        yield return curvature.Eigenvectors * slopes.Map2(Length, curvature.Eigenvalues, Zeros.Include);
        if (curvature.Eigenvalues[0] < -Flat)
        {
            var upward = LongestStep * curvature.Axes.Column(0);
            yield return upward;
            yield return -upward;
        }
    }

    private Vector<double> Rise(Vector<double> point, Vector<double> move, double height) =>
        Enumerable
            .Range(0, MostHalvings)
            .Select(halvings => point + Math.ScaleB(1, -halvings) * move)
            .FirstOrDefault(next => Height(next) > height, point);

    private Ending EndingAt(Vector<double> point, Curvature curvature)
    {
        if (reference.IsAtInfinity(point.AsArray()))
            return Ending.Infinite;
        if (curvature.Eigenvalues[0] > Flat)
            return Ending.Peak;
        return reference.FlatMeansNoMaximum && !IsPlateau(point, curvature) ? Ending.Infinite : Ending.Ridge;
    }

    /// <summary>Whether there is one flat direction only, and the log-likelihood falls at both its far ends.</summary>
    private bool IsPlateau(Vector<double> point, Curvature curvature)
    {
        const double Far = 30;
        const double ClearFall = 0.1;

        bool Falls(double distance)
        {
            var move = distance * curvature.Eigenvectors.Column(0);
            return Height(reference.Beyond(point, move)) < Height(point) - ClearFall;
        }

        return curvature.Eigenvalues[1] > Flat && Falls(Far) && Falls(-Far);
    }

    /// <summary>The highest point that BFGS visits. It throws when its line search fails, which is no loss.</summary>
    private Vector<double> Bfgs(Vector<double> start)
    {
        var best = start;
        var least = -Height(start);

        double Cost(Vector<double> point)
        {
            var cost = -Height(point);
            if (cost < least)
            {
                least = cost;
                best = point.Clone();
            }
            return Math.Min(cost, 1e100);
        }

        double Slope(Vector<double> point, int index)
        {
            var move = Vector<double>.Build.Dense(point.Count, i => i == index ? GradientStep : 0);
            var slope = (Height(point - move) - Height(point + move)) / (2 * GradientStep);
            return double.IsFinite(slope) ? slope : 0;
        }

        try
        {
            var objective = ObjectiveFunction.Gradient(Cost, point => point.MapIndexed((i, _) => Slope(point, i)));
            new BfgsMinimizer(1e-5, 1e-8, 1e-10, maximumIterations: 100).FindMinimum(objective, start);
            return best;
        }
        catch (Exception stopped) when (stopped is OptimizationException or ArgumentException or ArithmeticException)
        {
            return best;
        }
    }
}
