namespace EmFunctional.Benchmarks;

/// <summary>
/// x₀ ~ N(0, unit²), xₜ = φxₜ₋₁ + N(0, q) and yₜ = xₜ + N(0, r), as one normal vector with no filter: for s ≤ t the
/// covariance of xₛ and xₜ is φᵗ⁻ˢ Var xₛ. A point is φ, √q and √r.
/// </summary>
internal sealed class StateSpaceReference(double[] series, double unit) : Reference
{
    public override double[] Guess => [0.5, 0.7, 0.7];

    public override double LogLikelihood(double[] point)
    {
        var phi = point[0];
        var n = series.Length;
        var covariance = new double[Triangle.Size(n)];
        var variance = 1.0;
        for (var s = 0; s < n; s++)
        {
            variance = phi * phi * variance + point[1] * point[1];
            covariance[Triangle.Index(s, s)] = variance;
            for (var t = s + 1; t < n; t++)
                covariance[Triangle.Index(t, s)] = phi * covariance[Triangle.Index(t - 1, s)];
            covariance[Triangle.Index(s, s)] += point[2] * point[2];
        }
        return Triangle.LogNormal(covariance, Array.ConvertAll(series, y => y / unit)) - n * Math.Log(unit);
    }

    public override double[] Values(double[] point) =>
        [point[0], .. point[1..].Select(root => Math.Pow(root * unit, 2))];

    public override bool Admits(double[] values) => values[1..].All(variance => variance >= 0);

    public override double[] Point(double[] values) =>
        [values[0], .. values[1..].Select(variance => Math.Sqrt(Math.Max(0, variance)) / unit)];
}
