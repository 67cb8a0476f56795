using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>A function's value and gradient at one point, in free coordinates x that are zero there.</summary>
internal sealed class LocalGradient<TParams>
{
    /// <summary>The share of an axis's longest step that the differences may use, to keep them accurate.</summary>
    private const double ShareOfLongestStep = 0.25;

    private readonly ObjectiveFunction<TParams> objective;
    private readonly Func<TParams, double> surrogate;

    public LocalGradient(ObjectiveFunction<TParams> objective, TParams origin)
    {
        this.objective = objective;
        FreeCoordinates = objective.CoordinatesAround(origin);
        Axes = objective.OnlyAxis is { } only ? [.. FreeCoordinates.Axes.Skip(only).Take(1)] : FreeCoordinates.Axes;
        Value = objective.Value(origin);

        surrogate = objective.Surrogate(origin);
        SurrogateValue = surrogate(origin);
        StepSizes = ChooseStepSizes();
        Gradient = Differences.Gradient(SurrogateAt, StepSizes);
    }

    public FreeCoordinates<TParams> FreeCoordinates { get; }

    /// <summary>The axes along which x has entries.</summary>
    public Axis[] Axes { get; }

    public double Value { get; }

    /// <summary>The value at the origin of the cheaper function that is differenced.</summary>
    public double SurrogateValue { get; }

    /// <summary>The difference step along each axis.</summary>
    public double[] StepSizes { get; }

    public Vector<double> Gradient { get; }

    /// <summary>The most that the difference step along an axis may be.</summary>
    public double LongestStep(int axis) => Axes[axis].LongestStep * ShareOfLongestStep;

    public double ValueAt(double[] x) => objective.Value.ValueAt(Move(x));

    /// <summary>The parameters at x.</summary>
    public Either<EmError, TParams> Move(double[] x)
    {
        if (objective.OnlyAxis is { } only)
            return FreeCoordinates.Move(Differences.AxisStep(FreeCoordinates.Dimension, only, x[0]));
        return FreeCoordinates.Move(x);
    }

    private double SurrogateAt(double[] x) => surrogate.ValueAt(Move(x));

    private double[] ChooseStepSizes()
    {
        if (!double.IsFinite(Value))
            return [.. Axes.Select(_ => Differences.FirstStep)];

        double[] longest = [.. Enumerable.Range(0, Axes.Length).Select(LongestStep)];
        return Differences.StepSizes(SurrogateAt, SurrogateValue, Differences.TargetDrop(SurrogateValue), longest);
    }
}
