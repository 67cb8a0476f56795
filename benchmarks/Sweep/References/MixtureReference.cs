namespace EmFunctional.Benchmarks;

/// <summary>Σ log Σ πₖ fₖ(y). A point is the weights, and then the components.</summary>
internal sealed class MixtureReference(Classes components) : Reference
{
    private readonly int k = components.Count;

    public override double[] Guess => [.. Sphere.Uniform(k), .. components.Guess];

    public override double LogLikelihood(double[] point)
    {
        var weights = Sphere.Probabilities(point[..(k - 1)]);
        double[][] densities = [.. weights.Select((_, index) => components.Densities(point[(k - 1)..], index))];

        var sum = 0.0;
        for (var row = 0; row < densities[0].Length; row++)
        {
            var density = 0.0;
            for (var index = 0; index < k; index++)
                density += weights[index] * densities[index][row];
            sum += Math.Log(density);
        }
        return sum + components.LogJacobian;
    }

    public override double[] Values(double[] point) =>
        [.. Sphere.Probabilities(point[..(k - 1)]), .. components.Values(point[(k - 1)..])];

    public override double[] Point(double[] values) => [.. Sphere.Point(values[..k]), .. components.Point(values[k..])];
}
