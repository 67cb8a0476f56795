namespace EmFunctional.Benchmarks;

/// <summary>A few people typed at a locus with dominance, or at two loci whose phase is not seen.</summary>
internal static class GeneCases
{
    public static Case Draw(Random random)
    {
        var (title, alleles, phenotype) = random.OneOf<(string, int, Func<int, int, string>)>(
            ("ABO, where allele 2 is recessive", 3, Abo),
            ("Each allele dominates the later ones", 4, (a, b) => $"{Math.Min(a, b)}"),
            ("Haplotypes of two loci", 4, TwoLoci),
            ("Haplotypes of two loci", 4, TwoLoci)
        );
        var counts =
            title.StartsWith('H') && random.Chance(0.3) ? Symmetric(random) : Sample(random, alleles, phenotype);

        string[] names = [.. Enumerable.Range(0, alleles).Select(allele => $"{allele}")];
        string Shown(string a, string b) => phenotype(Array.IndexOf(names, a), Array.IndexOf(names, b));
        return new($"{title}: {string.Join(' ', counts)}", new GeneReference(alleles, phenotype, counts), () =>
            Answer.Of(GeneCounting.Create(names, Shown, counts), model => model)
        );
    }

    private static string Abo(int a, int b) =>
        string.Concat(new[] { a, b }.Where(x => x != 2).Distinct().Order()) + ".";

    private static string TwoLoci(int a, int b) => $"{a / 2 + b / 2}{a % 2 + b % 2}";

    /// <summary>
    /// Double heterozygotes and equally many of each single one, so that equal frequencies are stationary.
    /// </summary>
    private static Dictionary<string, double> Symmetric(Random random)
    {
        double singles = random.Next(1, 6);
        var counts = new[] { "01", "10", "12", "21" }.ToDictionary(shown => shown, _ => singles);
        counts["11"] = random.Next(1, 40);
        return counts;
    }

    private static Dictionary<string, double> Sample(Random random, int alleles, Func<int, int, string> phenotype)
    {
        var weights = Awkward.Many(alleles, _ => random.OneOf(0.02, 0.2, 1, 1));
        int Allele() => MathNet.Numerics.Distributions.Categorical.Sample(random, weights);

        return Enumerable
            .Range(0, random.OneOf(6, 15, 40, 200))
            .CountBy(_ => phenotype(Allele(), Allele()))
            .ToDictionary(count => count.Key, count => (double)count.Value);
    }
}
