using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>The gradient and minus the Hessian of a function at a point, by central differences.</summary>
/// <param name="Gradient">The gradient.</param>
/// <param name="Information">Minus the Hessian.</param>
internal sealed record Curvature(Vector<double> Gradient, Matrix<double> Information)
{
    /// <summary>In standard errors. It changes a log-likelihood by 1e-6 or so, which is far above rounding.</summary>
    public const double Step = 2e-3;

    /// <summary>Added to each eigenvalue when axes are chosen, so that none is longer than 1.</summary>
    private const double LeastCurvature = 1;

    /// <summary>The eigenvalues of the information, in rising order.</summary>
    public Vector<double> Eigenvalues => field ??= Information.Evd(Symmetricity.Symmetric).D.Diagonal();

    public Matrix<double> Eigenvectors => field ??= Information.Evd(Symmetricity.Symmetric).EigenVectors;

    /// <summary>The eigenvectors, each about one standard error long: good axes for the next differences.</summary>
    public Matrix<double> Axes =>
        Eigenvectors.MapIndexed((_, j, entry) => entry / Math.Sqrt(Math.Abs(Eigenvalues[j]) + LeastCurvature));

    /// <summary>
    /// Richardson's extrapolation from a step and its double, without which a bent ridge seems curved.
    /// </summary>
    public static Curvature? Refined(
        Func<Vector<double>, double> f,
        Vector<double> point,
        Matrix<double> axes,
        double step
    )
    {
        if (At(f, point, axes, step) is not { } fine || At(f, point, axes, 2 * step) is not { } coarse)
            return null;
        return new((4 * fine.Gradient - coarse.Gradient) / 3, (4 * fine.Information - coarse.Information) / 3);
    }

    /// <summary>Differences along orthogonal axes. It is null if the function is not finite at some probe.</summary>
    public static Curvature? At(Func<Vector<double>, double> f, Vector<double> point, Matrix<double> axes, double step)
    {
        var count = point.Count;
        var centre = f(point);
        Vector<double>[] moves = [.. axes.EnumerateColumns().Select(axis => step * axis)];
        var ahead = Array.ConvertAll(moves, move => f(point + move) - centre);
        var behind = Array.ConvertAll(moves, move => f(point - move) - centre);

        var first = Vector<double>.Build.Dense(count, i => (ahead[i] - behind[i]) / 2);
        var second = Matrix<double>.Build.Dense(count, count);
        for (var i = 0; i < count; i++)
        {
            second[i, i] = ahead[i] + behind[i];
            for (var j = 0; j < i; j++)
            {
                var both = moves[i] + moves[j];
                var alongBoth = f(point + both) - centre + (f(point - both) - centre);
                second[i, j] = (alongBoth - second[i, i] - second[j, j]) / 2;
                second[j, i] = second[i, j];
            }
        }

        var dual = Matrix<double>.Build.DenseOfColumnVectors(moves.Select(move => move / move.DotProduct(move)));
        var hessian = dual * second * dual.Transpose();
        if (!hessian.Enumerate().All(entry => Math.Abs(entry) < 1e100))
            return null;
        return new(dual * first, -(hessian + hessian.Transpose()) / 2);
    }
}
