namespace EmFunctional;

/// <summary>How much a function rises when one parameter is moved.</summary>
internal sealed record AxisGain(string Name, double Gain)
{
    /// <summary>How many lengths of move are tried, since Newton's step may overshoot or leave the space.</summary>
    private const int Attempts = 4;

    /// <summary>Each move is this many times shorter than the last, so that a few cover a wide range.</summary>
    private const double Shortening = 8;

    /// <summary>
    /// The axis along which most can be gained. The move is really made, and not only predicted from the slope, since a
    /// slope may lead into a limit that the model sets.
    /// </summary>
    public static AxisGain Largest<TParams>(ObjectiveFunction<TParams> function, TParams origin)
    {
        var local = new LocalGradient<TParams>(function, origin);
        var gains = local.Axes.Select((axis, index) => new AxisGain(axis.Name, GainAlong(local, index)));
        var largest = gains.Where(along => double.IsFinite(along.Gain)).MaxBy(along => along.Gain);
        return largest ?? new AxisGain("", 0);
    }

    private static double GainAlong<TParams>(LocalGradient<TParams> local, int axis)
    {
        var slope = local.Gradient[axis];
        if (!double.IsFinite(slope))
            return 0;

        // The difference step h was chosen to bend the function by the target drop, so the curvature is drop / h².
        var h = local.StepSizes[axis];
        var newtonStep = slope * h * h / Differences.TargetDrop(local.SurrogateValue);

        double ValueAfter(int attempt)
        {
            var length = newtonStep / Math.Pow(Shortening, attempt);
            return local.ValueAt(Differences.AxisStep(local.StepSizes.Length, axis, length));
        }

        return Enumerable.Range(0, Attempts).Max(ValueAfter) - local.Value;
    }
}
