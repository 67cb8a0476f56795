namespace EmFunctional.Models;

/// <summary>
/// Allele frequencies from phenotype counts under Hardy-Weinberg equilibrium (Ceppellini, Siniscalco and Smith 1955).
/// The statistics are the expected allele counts, the parameters are "frequency[A]" and so on, the log-likelihood is
/// Σ y log p, and a Dirichlet prior is conjugate.
/// </summary>
public sealed class GeneCounting : Model<Simplex, RealVector>
{
    private GeneCounting(Locus locus, RealVector counts)
        : base(new GeneCountingDefinition(locus, counts).ToModel()) => Alleles = locus.Alleles;

    /// <summary>The alleles, in the order of the frequencies.</summary>
    public ValueList<string> Alleles { get; }

    /// <summary>The model of any map from genotypes to phenotypes.</summary>
    /// <param name="alleles">At least two different names.</param>
    /// <param name="phenotype">The phenotype of two alleles, in either order.</param>
    /// <param name="counts">The count of each phenotype; one that is left out counts zero.</param>
    public static Either<EmError, GeneCounting> Create(
        IEnumerable<string> alleles,
        Func<string, string, string> phenotype,
        IReadOnlyDictionary<string, double> counts
    )
    {
        ValueList<string> names = [.. alleles];
        if (names.Count < 2 || names.Distinct().Count() < names.Count)
            return new EmError.InvalidData($"There must be at least two alleles, all different, unlike {names}.");

        var genotypes = AllGenotypes(names.Count);
        foreach (var genotype in genotypes)
        {
            var a = names[genotype.First];
            var b = names[genotype.Second];
            if (phenotype(a, b) != phenotype(b, a))
                return new EmError.InvalidData(
                    $"The genotype {a}/{b} has the phenotype {phenotype(a, b)}, but {b}/{a} has {phenotype(b, a)}."
                );
        }

        var byPhenotype = genotypes.GroupBy(pair => phenotype(names[pair.First], names[pair.Second])).ToArray();
        string[] phenotypes = [.. byPhenotype.Select(group => group.Key)];
        var unknown = counts.Keys.Except(phenotypes).FirstOrDefault();
        if (unknown is not null)
            return new EmError.InvalidData($"No genotype has the phenotype {unknown}.");

        var locus = new Locus("gene-counting", names, [.. byPhenotype.Select(group => group.ToArray())]);
        RealVector ordered = [.. phenotypes.Select(name => counts.GetValueOrDefault(name))];
        return Counts.Check(ordered, phenotypes).Map(valid => new GeneCounting(locus, valid));
    }

    /// <summary>The ABO blood groups, from counts in the order A, B, AB, O. The alleles are A, B and O.</summary>
    public static Either<EmError, GeneCounting> Abo(RealVector counts) =>
        Counts.Check(counts, ["A", "B", "AB", "O"]).Map(valid => new GeneCounting(AboLocus(), valid));

    private static Locus AboLocus()
    {
        const int A = 0;
        const int B = 1;
        const int O = 2;

        Genotype[][] genotypes =
        [
            [new(A, A), new(A, O)],
            [new(B, B), new(B, O)],
            [new(A, B)],
            [new(O, O)],
        ];
        return new Locus("abo", ["A", "B", "O"], genotypes);
    }

    private static Genotype[] AllGenotypes(int alleles)
    {
        var genotypes =
            from first in Enumerable.Range(0, alleles)
            from second in Enumerable.Range(0, first + 1)
            select new Genotype(first, second);
        return [.. genotypes];
    }
}
