namespace EmFunctional.Models;

/// <summary>A concave function near a point. It is a sum over rows, so its parts add.</summary>
/// <param name="Value">Its value there.</param>
/// <param name="Gradient">Its d slopes.</param>
/// <param name="Information">Minus its second derivatives: the lower triangle of d × d, row after row.</param>
internal sealed record Quadratic(double Value, double[] Gradient, double[] Information)
{
    /// <summary>A pivot below this share of its diagonal entry is rounding error.</summary>
    private const double SmallestPivotShare = 1e-13;

    public static int TriangleSize(int d) => d * (d + 1) / 2;

    /// <summary>The place of an entry of a symmetric matrix in its lower triangle.</summary>
    public static int Place(int i, int j) => TriangleSize(Math.Max(i, j)) + Math.Min(i, j);

    public static Quadratic Add(Quadratic a, Quadratic b) =>
        new(a.Value + b.Value, Sum(a.Gradient, b.Gradient), Sum(a.Information, b.Information));

    /// <summary>Newton's step, information⁻¹ · gradient, with each curvature taken as at least a given one.</summary>
    public double[] NewtonStep(double leastCurvature)
    {
        var d = Gradient.Length;
        var factor = Cholesky(leastCurvature);
        double[] step = [.. Gradient];

        for (var i = 0; i < d; i++)
        {
            for (var j = 0; j < i; j++)
                step[i] -= factor[i, j] * step[j];
            step[i] /= factor[i, i];
        }

        for (var i = d - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < d; j++)
                step[i] -= factor[j, i] * step[j];
            step[i] /= factor[i, i];
        }
        return step;
    }

    public RealMatrix InformationMatrix() =>
        RealMatrix.Generate(Gradient.Length, Gradient.Length, (i, j) => Information[Place(i, j)]);

    private static double[] Sum(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x + y)];

    /// <summary>
    /// The matrix is singular where a component holds no row of some level. Such a pivot is raised, so that the
    /// coefficient stays where it is and the others are still found.
    /// </summary>
    private RealMatrix Cholesky(double leastCurvature) =>
        Roots.Lower(InformationMatrix(), (left, whole) =>
            Math.Max(left, Math.Max(leastCurvature, SmallestPivotShare * whole))
        );
}
