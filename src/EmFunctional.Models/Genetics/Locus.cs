namespace EmFunctional.Models;

/// <summary>An unordered pair of alleles, each given by its index.</summary>
internal readonly record struct Genotype(int First, int Second)
{
    /// <summary>Under Hardy-Weinberg equilibrium: pᵢ² for a homozygote, and 2 pᵢ pⱼ for a heterozygote.</summary>
    public double Probability(Simplex p) => (First == Second ? 1 : 2) * p[First] * p[Second];

    /// <summary>How often it holds an allele: 0, 1 or 2.</summary>
    public int CopiesOf(int allele) => (First == allele ? 1 : 0) + (Second == allele ? 1 : 0);
}

/// <summary>A gene's alleles, and what can be seen of them. Phenotypes are given by their index.</summary>
/// <param name="Name">The model's name.</param>
/// <param name="Alleles">The alleles' names, in the order of their frequencies p.</param>
/// <param name="Genotypes">For each phenotype, the genotypes that show it.</param>
internal sealed record Locus(string Name, ValueList<string> Alleles, Genotype[][] Genotypes)
{
    /// <summary>The probability of each genotype that shows a phenotype.</summary>
    public RealVector GenotypeProbabilities(int phenotype, Simplex p)
    {
        Formulas.RequireCount(p.Count, Alleles.Count, "alleles");
        return [.. Genotypes[phenotype].Select(genotype => genotype.Probability(p))];
    }

    /// <summary>π, the sum over the phenotype's genotypes.</summary>
    public double PhenotypeProbability(int phenotype, Simplex p) => GenotypeProbabilities(phenotype, p).Sum();

    /// <summary>The probability of each of a phenotype's genotypes, given the phenotype.</summary>
    public RealVector GenotypeShares(int phenotype, Simplex p) =>
        GenotypeProbabilities(phenotype, p) / PhenotypeProbability(phenotype, p);

    /// <summary>The count of each allele, from the counts of one phenotype's genotypes.</summary>
    public RealVector AlleleCounts(int phenotype, RealVector genotypeCounts)
    {
        var genotypes = Genotypes[phenotype];
        double CountOf(int allele) => genotypeCounts.Select((count, g) => count * genotypes[g].CopiesOf(allele)).Sum();

        return RealVector.Generate(Alleles.Count, CountOf);
    }

    /// <summary>The expected information of one person: Σ ∇π ∇πᵀ / π over the phenotypes.</summary>
    public RealMatrix Information(Simplex p) =>
        Enumerable
            .Range(0, Genotypes.Length)
            .Where(phenotype => PhenotypeProbability(phenotype, p) > 0)
            .Select(phenotype => PhenotypeInformation(phenotype, p))
            .Aggregate((a, b) => a + b);

    /// <summary>∇π ∇πᵀ / π, where ∂π/∂pₐ = Σ P(genotype) · (its copies of a) / pₐ.</summary>
    private RealMatrix PhenotypeInformation(int phenotype, Simplex p)
    {
        var copies = AlleleCounts(phenotype, GenotypeProbabilities(phenotype, p));
        var gradient = RealVector.Generate(p.Count, a => p[a] > 0 ? copies[a] / p[a] : 0);
        return RealMatrix.Outer(gradient, gradient) / PhenotypeProbability(phenotype, p);
    }
}
