namespace EmFunctional.Benchmarks;

/// <summary>
/// Σ y log P, where a phenotype's P is the sum of pᵢpⱼ over the ordered pairs of alleles that show it.
/// </summary>
internal sealed class GeneReference(int alleles, Func<int, int, string> phenotype, Dictionary<string, double> counts)
    : Reference
{
    private readonly ILookup<string, (int First, int Second)> genotypes = (
        from first in Enumerable.Range(0, alleles)
        from second in Enumerable.Range(0, alleles)
        select (first, second)
    ).ToLookup(pair => phenotype(pair.first, pair.second));

    public override double[] Guess => Sphere.Uniform(alleles);

    public override double LogLikelihood(double[] point)
    {
        var p = Values(point);
        double Probability(string shown) => genotypes[shown].Sum(pair => p[pair.First] * p[pair.Second]);

        return counts.Sum(count => count.Value * Math.Log(Probability(count.Key)));
    }

    public override double[] Values(double[] point) => Sphere.Probabilities(point);

    public override double[] Point(double[] values) => Sphere.Point(values);
}
