using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Straight coordinates z at an estimate, in which a unit step along any axis is a good difference step: the function bends by the same
/// small amount along each, without cross terms and inside the bounds. Information matrices are then well conditioned whatever the
/// units and correlations.
/// </summary>
internal sealed class DifferenceBasis<TParams>
{
    private readonly Matrix<double> whitening;

    /// <param name="chart">The directions in which the parameters may move.</param>
    /// <param name="height">Q if there is one, which costs no passes, or else the objective.</param>
    /// <param name="noise">The rounding error that the model reports.</param>
    public DifferenceBasis(FreeCoordinates<TParams> chart, Func<TParams, double> height, double noise)
    {
        (FreeCoordinates, Unit) = (chart, [.. chart.Axes.Select(_ => 1.0)]);
        var top = height(chart.Origin);
        Drop = Differences.TargetDrop(top, noise);
        whitening = Matrix<double>.Build.DenseOfDiagonalArray(
            Differences.StepSizes(
                x => height.ValueAt(chart.MoveLinearly(x)),
                top,
                Drop,
                [.. chart.Axes.Select(axis => axis.LongestStep)]
            )
        );
        for (var round = 0; round < 3 && Dimension > 1; round++)
        {
            var bend = Differences.RoughHessian(z => height.ValueAt(At(z)), top, Unit);
            if (!bend.ForAll(double.IsFinite))
                break;
            var eigen = bend.Evd(Symmetricity.Symmetric);
            var sizes = eigen.D.Diagonal().PointwiseAbs();
            if (sizes.Minimum() > 0.05 * sizes.Maximum())
                break;
            var columns = (whitening * eigen.EigenVectors)
                .EnumerateColumns()
                .Select((column, a) => column * Math.Sqrt(Drop / Math.Max(sizes[a], 1e-6 * Drop)));
            whitening = Matrix<double>.Build.DenseOfColumnVectors(
                columns.Select(column => Shorten(column, height, top)).ToArray()
            );
            if (sizes.Minimum() > 1e-3 * sizes.Maximum())
                break;
        }
        whitening = Matrix<double>.Build.DenseOfColumnVectors(
            whitening.EnumerateColumns().Select(column => AlongRidge(column, height, top)).ToArray()
        );
        Tangents = Matrix<double>.Build.DenseOfColumnArrays(
            whitening.EnumerateColumns().Select(column => chart.Tangent([.. column]).ToArray())
        );
        ToFree = Matrix<double>.Build.DenseOfRowVectors(chart.Axes.Select(axis => Tangents.Row(axis.ValueIndex)));
        var lengths = ToFree.RowNorms(2);
        FromFree = ToFree
            .MapIndexed((i, _, value) => value / lengths[i])
            .Inverse()
            .MapIndexed((_, j, value) => value / lengths[j]);
    }

    public FreeCoordinates<TParams> FreeCoordinates { get; }

    public int Dimension => FreeCoordinates.Dimension;

    /// <summary>The difference steps, all one.</summary>
    public double[] Unit { get; }

    /// <summary>The bend over a unit step, against which an eigenvalue counts as zero.</summary>
    public double Drop { get; }

    /// <summary>∂values/∂z.</summary>
    public Matrix<double> Tangents { get; }

    /// <summary>∂θ/∂z, where θ is the free values: one for each axis.</summary>
    public Matrix<double> ToFree { get; }

    /// <summary>∂z/∂θ.</summary>
    public Matrix<double> FromFree { get; }

    public Either<EmError, TParams> At(double[] z) =>
        FreeCoordinates.MoveLinearly([.. whitening * Vector<double>.Build.Dense(z)]);

    /// <summary>The z of nearby values.</summary>
    public Vector<double> Locate(RealVector values) =>
        FromFree
        * Vector<double>.Build.Dense(Dimension, a =>
            values[FreeCoordinates.Axes[a].ValueIndex] - FreeCoordinates.Values[FreeCoordinates.Axes[a].ValueIndex]
        );

    /// <summary>The negative Hessian of a function of the parameters.</summary>
    public Matrix<double> Curvature(Func<TParams, double> function) =>
        -Differences.Hessian(z => function.ValueAt(At(z)), function(FreeCoordinates.Origin), Unit);

    /// <summary>A way to take the gradient at the origin of many functions, which builds the shifted parameters once.</summary>
    public Func<Func<TParams, double>, Vector<double>> Gradients()
    {
        var points = Enumerable
            .Range(0, Dimension)
            .Select(axis => Differences.Stencil(At, Dimension, axis, 1))
            .ToArray();
        return function =>
            Vector<double>.Build.Dense(Dimension, a =>
                Differences.Slope(
                    function.ValueAt(points[a][0]),
                    function.ValueAt(points[a][1]),
                    function.ValueAt(points[a][2]),
                    function.ValueAt(points[a][3]),
                    1
                )
            );
    }

    /// <summary>
    /// A straight step leaves a curved ridge, such as that of a factor model's rotations, and so bends by the fourth power of its length.
    /// Half the step then bends a sixteenth as much, not a quarter. Such a step is cut until it shows the ridge as flat.
    /// </summary>
    private Vector<double> AlongRidge(Vector<double> step, Func<TParams, double> height, double top)
    {
        double Bend(double share) =>
            Math.Abs(
                height.ValueAt(FreeCoordinates.MoveLinearly([.. share * step]))
                    + height.ValueAt(FreeCoordinates.MoveLinearly([.. -share * step]))
                    - 2 * top
            );
        return Bend(1) is var whole && double.IsFinite(whole) && whole > 1e-3 * Drop && whole > 12 * Bend(0.5)
            ? step / 256
            : step;
    }

    /// <summary>Keeps a step within each constrained axis's reach, and where twice its length is still valid and has not bent far more than planned.</summary>
    private Vector<double> Shorten(Vector<double> step, Func<TParams, double> height, double top)
    {
        step /= Math.Max(
            1,
            step.Select(
                    (length, a) =>
                        FreeCoordinates.Axes[a].Block.Constraint == Constraint.Real
                            ? 0
                            : Math.Abs(length) / FreeCoordinates.Axes[a].LongestStep
                )
                .Max()
        );
        for (
            var i = 0;
            i < 30
                && !(
                    Math.Abs(
                        height.ValueAt(FreeCoordinates.MoveLinearly([.. 2 * step]))
                            + height.ValueAt(FreeCoordinates.MoveLinearly([.. -2 * step]))
                            - 2 * top
                    )
                    < 64 * Drop
                );
            i++
        )
            step /= 2;
        return step;
    }
}
