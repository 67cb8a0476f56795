using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The height and gradient at one point of a landscape, with the difference steps that suit it.</summary>
internal sealed class LocalGradient<TParams>
{
    private readonly ObjectiveFunction<TParams> landscape;

    public LocalGradient(ObjectiveFunction<TParams> landscape, TParams origin)
    {
        (this.landscape, FreeCoordinates, Value) = (
            landscape,
            landscape.CoordinatesAround(origin),
            landscape.Value(origin)
        );
        Axes = landscape.OnlyAxis is { } only ? [.. FreeCoordinates.Axes.Skip(only).Take(1)] : FreeCoordinates.Axes;
        var tangent = landscape.Surrogate(origin);
        SurrogateAt = x => tangent.ValueAt(Move(x));
        SurrogateValue = tangent(origin);
        StepSizes = double.IsFinite(Value)
            ? Differences.StepSizes(
                SurrogateAt,
                SurrogateValue,
                Differences.TargetDrop(SurrogateValue),
                [.. Axes.Select(axis => axis.LongestStep / 4)]
            )
            : [.. Axes.Select(_ => 0.01)];
        Gradient = Differences.Gradient(SurrogateAt, StepSizes);
    }

    public FreeCoordinates<TParams> FreeCoordinates { get; }

    public Axis[] Axes { get; }

    public double Value { get; }

    public double SurrogateValue { get; }

    public Func<double[], double> SurrogateAt { get; }

    public double[] StepSizes { get; }

    public Vector<double> Gradient { get; }

    public double ValueAt(double[] x) => landscape.Value.ValueAt(Move(x));

    public Either<EmError, TParams> Move(double[] x) =>
        FreeCoordinates.Move(
            landscape.OnlyAxis is { } only ? Differences.AxisStep(FreeCoordinates.Dimension, only, x[0]) : x
        );
}
