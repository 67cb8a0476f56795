using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>yᵢ ~ N(μ, τ² + σᵢ²), with each σᵢ known. A point is μ and τ, in units of the mean σ.</summary>
internal sealed class SchoolsReference(double[] effects, double[] errors) : Reference
{
    private readonly double centre = effects.Average();
    private readonly double unit = errors.Average();

    public override double[] Guess => [0, 0.7];

    public override double LogLikelihood(double[] point)
    {
        double LogDensity(double y, double sigma) =>
            Normal.PDFLn(point[0], double.Hypot(point[1], sigma / unit), (y - centre) / unit) - Math.Log(unit);

        return effects.Zip(errors, LogDensity).Sum();
    }

    public override double[] Values(double[] point) => [centre + unit * point[0], Math.Pow(unit * point[1], 2)];

    public override bool Admits(double[] values) => values[1..].All(variance => variance >= 0);

    public override double[] Point(double[] values) =>
        [(values[0] - centre) / unit, Math.Sqrt(Math.Max(0, values[1])) / unit];
}
