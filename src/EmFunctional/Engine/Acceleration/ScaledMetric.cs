namespace EmFunctional;

/// <summary>
/// Lengths and angles of changes in the values, each value in its own scale, so that units do not matter.
/// </summary>
internal sealed class ScaledMetric
{
    /// <summary>A smaller scale is zero or about to underflow, and its value is left out.</summary>
    private const double SmallestScale = 1e-300;

    private readonly double[] weights;

    /// <summary>Each value's scale is the larger of its magnitudes at two points.</summary>
    public ScaledMetric(IReadOnlyList<Block> first, IReadOnlyList<Block> second)
    {
        var scales = first.Magnitudes().Zip(second.Magnitudes(), Math.Max);
        weights = [.. scales.Select(scale => scale > SmallestScale ? 1 / scale : 0)];
    }

    public RealVector Scaled(RealVector change) => RealVector.Generate(change.Count, i => change[i] * weights[i]);

    public double Dot(RealVector a, RealVector b) => Scaled(a).Dot(Scaled(b));

    public double SquaredLength(RealVector change)
    {
        var scaled = Scaled(change);
        return scaled.Dot(scaled);
    }
}
