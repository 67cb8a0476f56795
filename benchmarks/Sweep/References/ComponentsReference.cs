namespace EmFunctional.Benchmarks;

/// <summary>
/// One normal vector, with the mean Xβ and the covariance Σ θₖ² Kₖ for known patterns K. A point is β and then θ, for
/// standardised data.
/// </summary>
/// <param name="values">The vector.</param>
/// <param name="design">The columns of X.</param>
/// <param name="patterns">Each K, as a function of two places in the vector.</param>
/// <param name="unit">The spread by which the vector was standardised.</param>
/// <param name="restore">A point's β and its variances in the data's units → the library's values.</param>
/// <param name="standardise">Those values → the same two.</param>
internal sealed class ComponentsReference(
    double[] values,
    double[][] design,
    Func<int, int, double>[] patterns,
    double unit,
    Func<double[], double[], double[]> restore,
    Func<double[], (double[] Beta, double[] Variances)> standardise
) : Reference
{
    private readonly double[][] triangles = [.. patterns.Select(pattern => Triangle.Generate(values.Length, pattern))];

    public override double[] Guess => [.. design.Select(_ => 0.0), .. patterns.Select(_ => 0.4)];

    public override double LogLikelihood(double[] point)
    {
        var covariance = new double[triangles[0].Length];
        foreach (var (triangle, root) in triangles.Zip(point[design.Length..]))
            for (var i = 0; i < covariance.Length; i++)
                covariance[i] += root * root * triangle[i];

        double[] residuals = [.. values.Select((value, i) => value - design.Select((x, j) => point[j] * x[i]).Sum())];
        return Triangle.LogNormal(covariance, residuals) - values.Length * Math.Log(unit);
    }

    public override double[] Values(double[] point) =>
        restore(point[..design.Length], [.. point[design.Length..].Select(root => Math.Pow(root * unit, 2))]);

    public override double[] Point(double[] values) =>
        standardise(values) is var (beta, variances)
            ? [.. beta, .. variances.Select(variance => Math.Sqrt(variance) / unit)]
            : [];
}
