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

    /// <summary>
    /// With a unit diagonal, a smaller curvature may be that of a ridge beside the maximum, or of a predictor so far
    /// from zero that a closed form has lost its digits.
    /// </summary>
    private const double LeastKnownCurvature = 1e-6;

    private readonly FreeCoordinates<TParams> free;
    private readonly Func<TParams, double> function;
    private readonly Func<TParams, RealVector>? gradient;
    private readonly double top;
    private readonly Action<string, double>? progress;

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
    /// <param name="known">From <see cref="KnownAxes"/>, in place of a search by differences.</param>
    /// <param name="progress">Told how far each round of differences has come.</param>
    internal DifferenceBasis(
        FreeCoordinates<TParams> free,
        Coordinates<TParams> reported,
        Func<TParams, double> function,
        double reportedError,
        Func<TParams, RealVector>? gradient = null,
        ConjugateAxes? known = null,
        Action<string, double>? progress = null
    )
    {
        this.free = free;
        this.gradient = gradient;
        this.function = function;
        this.progress = progress;
        top = function(free.Origin);
        Drop = Differences.TargetDrop(top, reportedError);
        unitSteps = [.. free.Axes.Select(_ => 1.0)];

        var columns = known is null
            ? RotateToPrincipalAxes(StepsAlongEachAxis()).EnumerateColumns().Select(ShortenOnRidge)
            : known.Directions.EnumerateColumns().Select((direction, a) => StepLength(known, a) * direction);
        steps = Matrix<double>.Build.DenseOfColumnVectors([.. columns]);
        KnownInformation = known is null
            ? null
            : Matrix<double>.Build.DenseDiagonal(Dimension, Dimension, a =>
                known.Curvatures[a] * Math.Pow(StepLength(known, a), 2)
            );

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

    /// <summary>The information in z, if the steps were laid out from it.</summary>
    internal Matrix<double>? KnownInformation { get; }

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

    /// <summary>
    /// The conjugate directions in x of an information matrix over the values; null unless it is clearly definite.
    /// </summary>
    internal static ConjugateAxes? KnownAxes(FreeCoordinates<TParams> free, RealMatrix overValues)
    {
        var inX = free.AlongAxes(free.AlongAxes(overValues).Transpose());
        var units = RealVector.Generate(inX.RowCount, a => 1 / Math.Sqrt(inX[a, a]));
        var scaled = RealMatrix.Generate(units.Count, units.Count, (a, b) => units[a] * inX[a, b] * units[b]);
        if (ConjugateAxes.ByCholesky(scaled, LeastKnownCurvature) is not { } axes)
            return null;
        return axes with
        {
            Directions = Matrix<double>.Build.DenseOfDiagonalArray(units.ToArray()).Times(axes.Directions),
        };
    }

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
    internal Matrix<double> Jacobian(Func<TParams, Vector<double>> f) => JacobianInZ(z => f(At(z).OrThrow()));

    /// <summary>The same for a function of z itself.</summary>
    internal Matrix<double> JacobianInZ(Func<double[], Vector<double>> f) =>
        Differences.Jacobian(Counted(f, 4.0 * Dimension), DifferenceSteps);

    /// <summary>The Jacobian in z of a gradient that is given in the values, and is taken to z as well.</summary>
    internal Matrix<double> JacobianOfGradient(Func<TParams, RealVector> ofValues) =>
        (tangentRows * (RealMatrix)Jacobian(parameters => ofValues(parameters).ToMathNet())).ToMathNet();

    /// <summary>An information matrix over the values, taken to z.</summary>
    internal Matrix<double> InBasis(RealMatrix overValues) =>
        Tangents.Transpose().Times(overValues.ToMathNet()).Times(Tangents);

    /// <summary>The negative Hessian at the estimate.</summary>
    internal Matrix<double> Curvature(Func<TParams, double> f) =>
        -Differences.Hessian(
            Counted(z => f.ValueAt(At(z)), 2.0 * Dimension * (Dimension + 1)),
            f(free.Origin),
            DifferenceSteps
        );

    /// <summary>A multiple of a step in z, up to the wanted one, by which no constrained value moves too far.</summary>
    internal double SafeMultipleOf(Vector<double> z, double wanted)
    {
        var multiple = Math.Min(wanted, 1 / ShareOfLimit(steps * z));
        return multiple * ShareShortOfBound(multiple * Combination(tangentRows, [.. z]));
    }

    private Func<double[], T> Counted<T>(Func<double[], T> f, double calls)
    {
        var counter = new StepCounter(progress, "differences", calls);
        return z => counter.After(f(z));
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

    /// <summary>As far as bends by the drop, if the constrained axes allow it.</summary>
    private double StepLength(ConjugateAxes known, int a) =>
        Math.Min(Math.Sqrt(Drop / known.Curvatures[a]), 1 / ShareOfLimit(known.Directions.Column(a)));

    private Matrix<double> StepsAlongEachAxis()
    {
        var sizes = Differences.StepSizes(ValueAt, top, Drop, [.. free.Axes.Select(axis => axis.LongestStep)]);
        return Matrix<double>.Build.DenseOfDiagonalArray(sizes);
    }

    /// <summary>Turns the steps to conjugate directions of a rough Hessian, each as long as bends by the drop.</summary>
    private Matrix<double> RotateToPrincipalAxes(Matrix<double> current)
    {
        for (var round = 0; round < MostRotations && Dimension > 1; round++)
        {
            var hessian = RoughHessian(TangentRows(current));
            if (!hessian.ForAll(double.IsFinite))
                break;

            var axes = ConjugateAxes.Of(-hessian, flat: LeastBend * Drop);
            var bends = axes.Curvatures.PointwiseAbs();
            if (bends.Minimum() > WellConditioned * bends.Maximum())
                break;

            Vector<double> Rescale(Vector<double> step, int axis) =>
                KeepInBounds(step * Math.Sqrt(Drop / Math.Max(bends[axis], LeastBend * Drop)));
            var rotated = current.Times(axes.Directions);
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
            return Differences.RoughHessian(
                Counted(z => function.ValueAt(free.MoveBy(Combination(rows, z))), Dimension * (Dimension + 1.0)),
                top,
                unitSteps
            );

        RealVector GradientAfter(RealVector change) =>
            free.MoveBy(change).Map(gradient).IfLeft(() => double.NaN * change);
        RealVector[] changes =
        [
            .. unitSteps.Select((_, a) => (GradientAfter(rows.Row(a)) - GradientAfter(-rows.Row(a))) / 2),
        ];

        var hessian = rows * RealMatrix.Generate(rows.ColumnCount, Dimension, (value, a) => changes[a][value]);
        return ((hessian + hessian.Transpose()) / 2).ToMathNet();
    }

    private RealMatrix TangentRows(Matrix<double> stepColumns) => free.Tangents(stepColumns).Transpose();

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
        var largest = 0.0;
        for (var a = 0; a < Dimension; a++)
        {
            if (free.Axes[a].Block.Constraint != Constraint.Real)
                largest = Math.Max(largest, Math.Abs(step.At(a)) / free.Axes[a].LongestStep);
        }
        return largest;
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
