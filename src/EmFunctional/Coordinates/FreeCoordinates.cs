using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

/// <summary>
/// Unconstrained local coordinates x around some parameters, which sit at x = 0. There is one axis for each degree of
/// freedom among the movable values; a value that lies exactly on its boundary stays there.
/// </summary>
public sealed class FreeCoordinates<TParams>
{
    private readonly IReadOnlyList<Block> blocks;
    private readonly BlockTransform[] transforms;

    /// <summary>A constraint that the origin itself breaks.</summary>
    private readonly EmError? violation;

    /// <summary>Lays out the axes around some parameters.</summary>
    /// <param name="coordinates">The model's coordinates.</param>
    /// <param name="origin">The parameters at x = 0.</param>
    /// <param name="movable">For each value, whether it may change.</param>
    /// <param name="entrywise">Whether a covariance's axes change one entry each, and not its Cholesky factor.</param>
    public FreeCoordinates(Coordinates<TParams> coordinates, TParams origin, bool[] movable, bool entrywise = false)
    {
        Coordinates = coordinates;
        Origin = origin;
        blocks = coordinates.Blocks(origin);
        Values = blocks.Values();
        violation = blocks.Select(block => block.Violation(block.Values)).FirstOrDefault(error => error is not null);
        transforms =
        [
            .. from part in blocks.WithPlaces()
            select BlockTransform.Of(part.Block, part.Place.Start.Value, movable[part.Place], entrywise),
        ];
        Axes = [.. transforms.SelectMany(transform => transform.Axes)];
    }

    /// <summary>The model's coordinates.</summary>
    public Coordinates<TParams> Coordinates { get; }

    /// <summary>The parameters at x = 0.</summary>
    public TParams Origin { get; }

    /// <summary>All the values at the origin.</summary>
    internal RealVector Values { get; }

    /// <summary>The directions in which the parameters can move.</summary>
    public Axis[] Axes { get; }

    /// <summary>The number of axes.</summary>
    public int Dimension => Axes.Length;

    /// <summary>The parameters at x through logs, logits and log-Cholesky factors, so that every x is valid.</summary>
    public Either<EmError, TParams> Move(double[] x)
    {
        if (violation is not null)
            return violation;

        // Most moves are along one axis, so only the blocks that change are built and checked again.
        Block[] moved = [.. blocks];
        var firstAxis = 0;
        for (var b = 0; b < moved.Length; b++)
        {
            var steps = x.AsSpan(firstAxis, transforms[b].Axes.Length);
            firstAxis += steps.Length;
            if (IsZero(steps))
                continue;
            if (!moved[b].With(transforms[b].Move(steps.ToArray())).TryGet(out var block, out var error))
                return error;
            moved[b] = block;
        }
        return Coordinates.TryFromBlocks(Origin, moved);
    }

    /// <summary><see cref="Move"/> along one axis.</summary>
    public Either<EmError, TParams> MoveAlong(int axis, double step)
    {
        var x = new double[Dimension];
        x[axis] = step;
        return Move(x);
    }

    /// <summary>The parameters at x along straight lines, so that second derivatives are those of the values.</summary>
    public Either<EmError, TParams> MoveLinearly(double[] x) => MoveBy(Tangent(x));

    /// <summary>The parameters after a change in their values.</summary>
    internal Either<EmError, TParams> MoveBy(RealVector change) =>
        Coordinates.FromValues(Origin, blocks, (Values + change).AsSpan());

    /// <summary>The first-order change in the values.</summary>
    public RealVector Tangent(double[] x)
    {
        var change = new double[Values.Count];
        for (var axis = 0; axis < x.Length; axis++)
        {
            if (x[axis] != 0)
                Axes[axis].AddTo(change, x[axis]);
        }
        return new(change);
    }

    /// <summary>J X, for J = ∂values/∂x: the <see cref="Tangent"/> of each column.</summary>
    internal RealMatrix Tangents(RealMatrix columns) => TimesJacobian(columns, isTransposed: false);

    /// <summary>Jᵀ M, which takes each column from a gradient in the values to one in x.</summary>
    internal RealMatrix AlongAxes(RealMatrix columns) => TimesJacobian(columns, isTransposed: true);

    /// <summary>∂values/∂x at the origin, with a column for each axis.</summary>
    internal Matrix<double> Jacobian()
    {
        double[] Column(Axis axis)
        {
            var change = new double[Values.Count];
            axis.AddTo(change, step: 1);
            return change;
        }

        return Matrix<double>.Build.DenseOfColumnArrays(Axes.Select(Column));
    }

    /// <summary>J is sparse, so each of its entries adds a multiple of one row to another.</summary>
    private RealMatrix TimesJacobian(RealMatrix matrix, bool isTransposed)
    {
        var rows = isTransposed ? Dimension : Values.Count;
        var width = matrix.ColumnCount;
        var product = new double[rows * width];
        for (var axis = 0; axis < Dimension; axis++)
        {
            foreach (var (index, rate) in Axes[axis].Change)
            {
                var value = Axes[axis].Offset + index;
                var (from, to) = isTransposed ? (value, axis) : (axis, value);
                VectorLoops.AddMultiple(product.AsSpan(to * width), rate, matrix.AsSpan().Slice(from * width, width));
            }
        }
        return new(rows, width, new RealVector(product));
    }

    private static bool IsZero(ReadOnlySpan<double> steps)
    {
        foreach (var step in steps)
        {
            if (step != 0)
                return false;
        }
        return true;
    }
}
