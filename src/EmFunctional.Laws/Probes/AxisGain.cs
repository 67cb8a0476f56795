namespace EmFunctional;

/// <summary>How much a function rises when one parameter is moved.</summary>
/// <param name="Axis">The parameter; null if none could be moved.</param>
/// <param name="Gain">The rise.</param>
/// <param name="Point">The parameters after the move.</param>
internal sealed record AxisGain<TParams>(Axis? Axis, double Gain, TParams Point)
{
    /// <summary>How many lengths of move are tried, since Newton's step may overshoot or leave the space.</summary>
    private const int Attempts = 4;

    /// <summary>Each move is this many times shorter than the last, so that a few cover a wide range.</summary>
    private const double Shortening = 8;

    /// <summary>The share of an axis's longest step that the differences may use, to keep them accurate.</summary>
    private const double ShareOfLongestStep = 0.25;

    /// <summary>A slope that promises less than this, which is far below rounding, is not followed.</summary>
    private const double SmallestPromise = 1e-13;

    /// <summary>
    /// Of some axes, the one along which most can be gained. The move is really made, and not only predicted from the
    /// slope, since a slope may lead into a limit that the model sets.
    /// </summary>
    public static AxisGain<TParams> Largest(
        Func<TParams, double> function,
        FreeCoordinates<TParams> free,
        IEnumerable<int> axes
    )
    {
        var value = function(free.Origin);
        var none = new AxisGain<TParams>(Axis: null, Gain: 0, free.Origin);
        var gains = axes.SelectMany(axis => MovesAlong(function, value, free, axis));
        return gains.Where(move => double.IsFinite(move.Gain)).Prepend(none).MaxBy(move => move.Gain)!;
    }

    private static IEnumerable<AxisGain<TParams>> MovesAlong(
        Func<TParams, double> function,
        double value,
        FreeCoordinates<TParams> free,
        int axis
    )
    {
        double AlongAxis(double[] x) => function.ValueAt(free.MoveAlong(axis, x[0]));

        // The difference step h is chosen to bend the function by the drop, so the curvature is drop / h².
        var drop = Differences.TargetDrop(value);
        var h = Differences.StepSizes(AlongAxis, value, drop, [free.Axes[axis].LongestStep * ShareOfLongestStep])[0];
        var slope = Differences.Gradient(AlongAxis, [h])[0];
        var newtonStep = slope * h * h / drop;
        if (!double.IsFinite(newtonStep) || slope * newtonStep < SmallestPromise)
            yield break;

        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            if (free.MoveAlong(axis, newtonStep / Math.Pow(Shortening, attempt)).TryGet(out var moved, out _))
                yield return new(free.Axes[axis], function(moved) - value, moved);
        }
    }
}
