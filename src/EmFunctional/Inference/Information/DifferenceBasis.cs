using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

/// <summary>
/// Linear coordinates z at an estimate, in which a unit step along any axis is a good difference step: the function
/// bends by the same small amount along each, without cross terms and inside the bounds. Information matrices are then
/// well conditioned whatever the units and correlations.
/// <code>
/// values  every number in the parameters, held or not
/// θ       the free values, one for each degree of freedom
/// x       θ − θ̂ in each value's own scale: see FreeCoordinates
/// z       x rotated and stretched into unit difference steps
/// </code>
/// </summary>
public sealed class DifferenceBasis<TParams>
{
    /// <summary>Each rotation resolves curvatures over a few more orders of magnitude.</summary>
    private const int MostRotations = 3;

    /// <summary>The axes need no rotation when the least curvature is at least this share of the greatest.</summary>
    private const double WellConditioned = 0.05;

    /// <summary>Above this share, a rough Hessian is accurate enough for one rotation to do.</summary>
    private const double OneRotationSuffices = 1e-3;

    /// <summary>
    /// A flat direction is taken to bend by this share of the drop, which limits how far it is stretched.
    /// </summary>
    private const double LeastBend = 1e-6;

    /// <summary>Twice a step should bend four times the drop, and may bend this many times.</summary>
    private const double MostBendOfDoubleStep = 64;

    /// <summary>This many halvings shorten a step by nine orders of magnitude.</summary>
    private const int MostHalvings = 30;

    /// <summary>A step that bends by less than this share of the drop shows a flat direction already.</summary>
    private const double VisibleBend = 1e-3;

    /// <summary>A step bends 4 times as much as its half on a quadratic, and 16 times on a quartic.</summary>
    private const double QuarticBendRatio = 12;

    /// <summary>Cut by this factor, a step bends 4 × 10⁹ times less on a quartic, which counts as flat.</summary>
    private const double RidgeShortening = 256;

    /// <summary>
    /// A step that is cut to this share still leaves a second difference with two digits. A value that is nearer to
    /// its bound than that is as good as on it.
    /// </summary>
    private const double ShortestShareBesideBound = 1.0 / 256;

    private readonly FreeCoordinates<TParams> free;
    private readonly Func<TParams, double> function;
    private readonly Func<TParams, RealVector>? gradient;
    private readonly double top;

    private readonly double[] unitSteps;

    /// <summary>∂x/∂z, with a column for each unit step.</summary>
    private readonly Matrix<double> steps;

    /// <summary>The change in the values over each unit step, a row each.</summary>
    private readonly RealMatrix tangentRows;

    /// <param name="free">The directions x in which the parameters may move.</param>
    /// <param name="reported">The model's coordinates, which are those of x unless a covariance is singular.</param>
    /// <param name="function">Q if there is one, which costs no passes, or else the objective.</param>
    /// <param name="reportedError">The rounding error that the model reports.</param>
    /// <param name="gradient">The function's gradient in the values, if it is known.</param>
    internal DifferenceBasis(
        FreeCoordinates<TParams> free,
        Coordinates<TParams> reported,
        Func<TParams, double> function,
        double reportedError,
        Func<TParams, RealVector>? gradient = null
    )
    {
        this.free = free;
        this.gradient = gradient;
        this.function = function;
        top = function(free.Origin);
        Drop = Differences.TargetDrop(top, reportedError);
        unitSteps = [.. free.Axes.Select(_ => 1.0)];

        var uncorrelated = RotateToPrincipalAxes(StepsAlongEachAxis());
        steps = Matrix<double>.Build.DenseOfColumnVectors([.. uncorrelated.EnumerateColumns().Select(ShortenOnRidge)]);

        tangentRows = TangentRows(steps);
        DifferenceSteps = [.. Enumerable.Range(0, Dimension).Select(DifferenceStep)];
        Tangents =
            reported == free.Coordinates && !reported.HasTies
                ? tangentRows.Transpose().ToMathNet()
                : Jacobian(parameters => reported.Values(parameters).ToMathNet());
    }

    internal int Dimension => free.Dimension;

    /// <summary>The difference steps in z. Each is one, unless a bound leaves less room.</summary>
    public double[] DifferenceSteps { get; }

    /// <summary>The bend over a unit step, against which an eigenvalue counts as zero.</summary>
    public double Drop { get; }

    /// <summary>∂values/∂z.</summary>
    internal Matrix<double> Tangents { get; }

    /// <summary>∂θ/∂z, where θ is the free values: one for each axis.</summary>
    public Matrix<double> ToFree =>
        field ??= Matrix<double>.Build.DenseOfRowVectors(free.Axes.Select(axis => Tangents.Row(axis.ValueIndex)));

    /// <summary>∂z/∂θ.</summary>
    public Matrix<double> FromFree => field ??= InverseOfScaledRows(ToFree);

    /// <summary>The points of every gradient at the estimate, which are built once.</summary>
    private Stencil<Either<EmError, TParams>>[] Stencils =>
        field ??= [.. DifferenceSteps.Select((step, axis) => Stencil.Along(At, Dimension, axis, step))];

    /// <summary>The parameters at z.</summary>
    public Either<EmError, TParams> At(double[] z) => free.MoveBy(Combination(tangentRows, z));

    /// <summary>The z of nearby values.</summary>
    internal Vector<double> ToZ(RealVector values)
    {
        var change = free.Axes.Select(axis => values[axis.ValueIndex] - free.Values[axis.ValueIndex]);
        return FromFree * Vector<double>.Build.DenseOfEnumerable(change);
    }

    /// <summary>The gradient at the estimate.</summary>
    internal Vector<double> Gradient(Func<TParams, double> f) =>
        Vector<double>.Build.Dense(Dimension, axis => Stencils[axis].Derivative(point => f.ValueAt(point)));

    /// <summary>The Jacobian at the estimate, with a column for each axis.</summary>
    internal Matrix<double> Jacobian(Func<TParams, Vector<double>> f) =>
        Differences.Jacobian(z => f(At(z).OrThrow()), DifferenceSteps);

    /// <summary>The Jacobian in z of a gradient that is given in the values, and is taken to z as well.</summary>
    internal Matrix<double> JacobianOfGradient(Func<TParams, RealVector> ofValues) =>
        (tangentRows * (RealMatrix)Jacobian(parameters => ofValues(parameters).ToMathNet())).ToMathNet();

    /// <summary>An information matrix over the values, taken to z.</summary>
    internal Matrix<double> InBasis(RealMatrix overValues) =>
        ((RealMatrix)Tangents.Transpose() * overValues * (RealMatrix)Tangents).ToMathNet();

    /// <summary>The negative Hessian at the estimate.</summary>
    internal Matrix<double> Curvature(Func<TParams, double> f) =>
        -Differences.Hessian(z => f.ValueAt(At(z)), f(free.Origin), DifferenceSteps);

    /// <summary>A multiple of a step in z, up to the wanted one, by which no constrained value moves too far.</summary>
    internal double SafeMultipleOf(Vector<double> z, double wanted)
    {
        var multiple = Math.Min(wanted, 1 / ShareOfLimit(steps * z));
        return multiple * ShareShortOfBound(multiple * Combination(tangentRows, [.. z]));
    }

    /// <summary>A second difference goes as far as two steps, so there must be room for both.</summary>
    private double DifferenceStep(int axis) => ShareShortOfBound(2 * tangentRows.Row(axis));

    /// <summary>The share of a change in the values that meets no <see cref="Kink"/>, found by halving.</summary>
    private double ShareShortOfBound(RealVector change)
    {
        for (var share = 1.0; share >= ShortestShareBesideBound; share /= 2)
        {
            if (!Kink.IsWithin(share * change, free.Coordinates, free.Origin))
                return share;
        }

        var message =
            "The estimate lies against a bound, such as a variance floor, and leaves no room for differences.";
        throw new EmException(new EmError.Degenerate(message).WithRemedies(new Remedy("use the bootstrap")));
    }

    private Matrix<double> StepsAlongEachAxis()
    {
        var sizes = Differences.StepSizes(ValueAt, top, Drop, [.. free.Axes.Select(axis => axis.LongestStep)]);
        return Matrix<double>.Build.DenseOfDiagonalArray(sizes);
    }

    /// <summary>Turns the steps to the eigenvectors of a rough Hessian, each as long as bends by the drop.</summary>
    private Matrix<double> RotateToPrincipalAxes(Matrix<double> current)
    {
        for (var round = 0; round < MostRotations && Dimension > 1; round++)
        {
            var hessian = RoughHessian(TangentRows(current));
            if (!hessian.ForAll(double.IsFinite))
                break;

            var eigen = hessian.SymmetricEigen();
            var bends = eigen.Values.PointwiseAbs();
            if (bends.Minimum() > WellConditioned * bends.Maximum())
                break;

            Vector<double> Rescale(Vector<double> step, int axis) =>
                KeepInBounds(step * Math.Sqrt(Drop / Math.Max(bends[axis], LeastBend * Drop)));
            var rotated = ((RealMatrix)current * (RealMatrix)eigen.Vectors).ToMathNet();
            current = Matrix<double>.Build.DenseOfColumnVectors([.. rotated.EnumerateColumns().Select(Rescale)]);

            if (bends.Minimum() > OneRotationSuffices * bends.Maximum())
                break;
        }
        return current;
    }

    /// <summary>The Hessian over some steps, from d² values of the function or from 2d of its gradient.</summary>
    private Matrix<double> RoughHessian(RealMatrix rows)
    {
        if (gradient is null)
            return Differences.RoughHessian(z => function.ValueAt(free.MoveBy(Combination(rows, z))), top, unitSteps);

        RealVector GradientAfter(RealVector change) =>
            free.MoveBy(change).Map(gradient).IfLeft(() => double.NaN * change);
        RealVector[] changes =
        [
            .. unitSteps.Select((_, a) => (GradientAfter(rows.Row(a)) - GradientAfter(-rows.Row(a))) / 2),
        ];

        var hessian = rows * RealMatrix.Generate(rows.ColumnCount, Dimension, (value, a) => changes[a][value]);
        return ((hessian + hessian.Transpose()) / 2).ToMathNet();
    }

    private RealMatrix TangentRows(Matrix<double> stepColumns)
    {
        RealVector[] rows = [.. stepColumns.EnumerateColumns().Select(step => free.Tangent(step.ToArray()))];
        return RealMatrix.Generate(Dimension, free.Values.Count, (a, value) => rows[a][value]);
    }

    /// <summary>Σ zₐ × row a. Most z have only one or two entries that are not zero.</summary>
    private static RealVector Combination(RealMatrix rows, double[] z)
    {
        var sum = new double[rows.ColumnCount];
        for (var a = 0; a < z.Length; a++)
        {
            if (z[a] != 0)
                VectorLoops.AddMultiple(sum, z[a], rows.AsSpan().Slice(a * sum.Length, sum.Length));
        }
        return new(sum);
    }

    /// <summary>Keeps a step within each constrained axis's limit, and where the function is near quadratic.</summary>
    private Vector<double> KeepInBounds(Vector<double> step)
    {
        step /= Math.Max(1, ShareOfLimit(step));

        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            if (Bend(2 * step) < MostBendOfDoubleStep * Drop)
                break;
            step /= 2;
        }
        return step;
    }

    /// <summary>
    /// A straight step leaves a curved ridge, such as that of a factor model's rotations, and so bends by the fourth
    /// power of its length. Such a step is cut until it shows the ridge as flat.
    /// </summary>
    private Vector<double> ShortenOnRidge(Vector<double> step)
    {
        var bend = Bend(step);
        var isQuartic =
            double.IsFinite(bend) && bend > VisibleBend * Drop && bend > QuarticBendRatio * Bend(0.5 * step);
        return isQuartic ? step / RidgeShortening : step;
    }

    /// <summary>The largest share of a constrained axis's longest step that a step in x takes.</summary>
    private double ShareOfLimit(Vector<double> step)
    {
        static double Share(Axis axis, double length) =>
            axis.Block.Constraint == Constraint.Real ? 0 : Math.Abs(length) / axis.LongestStep;
        return free.Axes.Zip(step, Share).Max();
    }

    private double Bend(Vector<double> step)
    {
        var change = free.Tangent(step.ToArray());
        return Math.Abs(function.ValueAt(free.MoveBy(change)) + function.ValueAt(free.MoveBy(-change)) - 2 * top);
    }

    private double ValueAt(double[] x) => function.ValueAt(free.MoveLinearly(x));

    /// <summary>The rows are in the parameters' own units, so they are brought to unit length first.</summary>
    private static Matrix<double> InverseOfScaledRows(Matrix<double> matrix)
    {
        var lengths = matrix.RowNorms(2);
        var scaled = matrix.MapIndexed((row, _, entry) => entry / lengths[row]);
        return scaled.InverseByLu().MapIndexed((_, column, entry) => entry / lengths[column]);
    }
}
