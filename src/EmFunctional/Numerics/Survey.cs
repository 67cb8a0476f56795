using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The height and gradient at one point of a landscape, with the difference steps that suit it.</summary>
internal sealed class Survey<TParams>
{
    private readonly Landscape<TParams> landscape;

    public Survey(Landscape<TParams> landscape, TParams origin)
    {
        (this.landscape, Chart, Height) = (landscape, landscape.Chart(origin), landscape.Height(origin));
        Axes = landscape.Only is { } only ? [.. Chart.Axes.Skip(only).Take(1)] : Chart.Axes;
        var tangent = landscape.Tangent(origin);
        TangentAt = x => tangent.At(Move(x));
        TangentHeight = tangent(origin);
        Steps = double.IsFinite(Height)
            ? Differences.Steps(
                TangentAt,
                TangentHeight,
                Differences.Drop(TangentHeight),
                [.. Axes.Select(axis => axis.Reach / 4)]
            )
            : [.. Axes.Select(_ => 0.01)];
        Gradient = Differences.Gradient(TangentAt, Steps);
    }

    public Chart<TParams> Chart { get; }

    public Axis[] Axes { get; }

    public double Height { get; }

    public double TangentHeight { get; }

    public Func<double[], double> TangentAt { get; }

    public double[] Steps { get; }

    public Vector<double> Gradient { get; }

    public double HeightAt(double[] x) => landscape.Height.At(Move(x));

    public Either<EmError, TParams> Move(double[] x) =>
        Chart.Free(landscape.Only is { } only ? Differences.Along(Chart.Dimension, only, x[0]) : x);
}
