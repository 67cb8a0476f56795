using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>A function's value and gradient at one point, in free coordinates x that are zero there.</summary>
internal sealed class LocalGradient<TParams>
{
    /// <summary>The share of an axis's longest step that the differences may use, to keep them accurate.</summary>
    private const double ShareOfLongestStep = 0.25;

    /// <summary>A difference step serves while it is within this factor of the one that was chosen.</summary>
    private const double MostRescaling = 1.5;

    private readonly ObjectiveFunction<TParams> objective;
    private readonly Func<TParams, double> surrogate;

    /// <param name="objective">The function.</param>
    /// <param name="origin">The point.</param>
    /// <param name="nearby">The gradient at a point close by, whose difference steps serve if they still fit.</param>
    public LocalGradient(ObjectiveFunction<TParams> objective, TParams origin, LocalGradient<TParams>? nearby = null)
    {
        this.objective = objective;
        FreeCoordinates = objective.CoordinatesAround(origin);
        Axes = objective.OnlyAxis is { } only ? [.. FreeCoordinates.Axes.Skip(only).Take(1)] : FreeCoordinates.Axes;
        Value = objective.Value(origin);

        surrogate = objective.Surrogate(origin);
        SurrogateValue = surrogate == objective.Value ? Value : surrogate(origin);
        StepSizes = nearby is not null && HasAxesLike(nearby) ? nearby.StepSizes : ChooseStepSizes();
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

    /// <exception cref="EmException">The value or the gradient is not finite.</exception>
    public void RequireFinite()
    {
        if (double.IsFinite(Value) && Gradient.All(double.IsFinite))
            return;

        var message = Invariant(
            $"The function to maximise, or its gradient, is not finite at {FreeCoordinates.Origin}."
        );
        throw new EmException(new EmError.NonFinite(message));
    }

    public double ValueAt(double[] x) => objective.Value.ValueAt(Move(x));

    /// <summary>−∇²f, to a few digits.</summary>
    public Matrix<double> Curvature() =>
        objective.Sketch is null
            ? -Differences.RoughHessian(ValueAt, Value, StepSizes)
            : -Differences.RoughHessian(SketchAt, SketchAt(new double[Axes.Length]), StepSizes);

    /// <summary>The parameters at x.</summary>
    public Either<EmError, TParams> Move(double[] x)
    {
        if (objective.OnlyAxis is { } only)
            return FreeCoordinates.Move(Differences.AxisStep(FreeCoordinates.Dimension, only, x[0]));
        return FreeCoordinates.Move(x);
    }

    private double SurrogateAt(double[] x) => surrogate.ValueAt(Move(x));

    private double SketchAt(double[] x) => objective.Sketch!.ValueAt(Move(x));

    /// <summary>Whether a step along each axis changes the same value as there, and by about as much.</summary>
    private bool HasAxesLike(LocalGradient<TParams> other)
    {
        static bool AreAlike(Axis one, Axis another) =>
            one.ValueIndex == another.ValueIndex
            && one.LeadingRate / another.LeadingRate is > 1 / MostRescaling and < MostRescaling;

        return Axes.Length == other.Axes.Length && Axes.Zip(other.Axes, AreAlike).All(areAlike => areAlike);
    }

    private double[] ChooseStepSizes()
    {
        if (!double.IsFinite(Value))
            return [.. Axes.Select(_ => Differences.FirstStep)];

        double[] longest = [.. Enumerable.Range(0, Axes.Length).Select(LongestStep)];
        var drop = Differences.TargetDrop(SurrogateValue);
        return objective.Sketch is null
            ? Differences.StepSizes(SurrogateAt, SurrogateValue, drop, longest)
            : Differences.StepSizes(SketchAt, SketchAt(new double[Axes.Length]), drop, longest);
    }
}
