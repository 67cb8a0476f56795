namespace EmFunctional.Models;

/// <summary>The steps and other pieces of <see cref="GeneCounting"/>. The missing data are the genotypes.</summary>
/// <param name="locus">The alleles, and the genotypes of each phenotype.</param>
/// <param name="y">The count of each phenotype.</param>
/// <param name="prior">A conjugate prior, or null for maximum likelihood.</param>
internal sealed class GeneCountingDefinition(Locus locus, RealVector y, DirichletPrior? prior = null)
{
    /// <summary>Random starts are Dirichlet. A concentration above 1 keeps them away from a frequency of 0.</summary>
    private const double StartConcentration = 2;

    private readonly int[] seenPhenotypes = [.. Enumerable.Range(0, y.Count).Where(phenotype => y[phenotype] > 0)];

    public Model<Simplex, RealVector> ToModel()
    {
        var model = Model
            .Create<Simplex, RealVector>(Estep, (alleleCounts, _) => Mstep(alleleCounts), LogLikelihood)
            .WithName(locus.Name)
            .WithCounts(y)
            .WithCoordinates(Coordinates.Create<Simplex>(ToBlocks, (_, blocks) => blocks[0].As<Simplex>()))
            .WithQ(Q)
            .WithStarts(Start)
            .WithCompletions(Completions)
            .WithExpectedInformation(p => y.Sum() * locus.Information(p))
            .WithResampling(seed => RowWeights.Resample(y, seed).Bind(OnOtherCounts))
            .WithSimulation((p, seed) => OnOtherCounts(DrawPhenotypeCounts(p, seed)))
            .WithSampler(DrawAlleleCounts)
            .WithConjugate(UnderPrior);

        if (prior is null)
            return model;
        return model.WithPosterior((alleleCounts, seed) => prior.Sample(seed.CreateRandom(), alleleCounts));
    }

    /// <summary>
    /// Shares each phenotype's count among its genotypes, n_g = y P(g)/π, and counts their alleles:
    /// nₐ = Σ n_g · (copies of a in g).
    /// </summary>
    private RealVector Estep(Simplex p) => CountAlleles(phenotype => y[phenotype] * locus.GenotypeShares(phenotype, p));

    /// <summary>pₐ = nₐ / Σ n, or under a prior the posterior mode.</summary>
    private Either<EmError, Simplex> Mstep(RealVector alleleCounts) =>
        prior?.Mode(alleleCounts) ?? Simplex.FromCounts(alleleCounts);

    /// <summary>Σ y log π over the phenotypes.</summary>
    private double LogLikelihood(Simplex p) =>
        seenPhenotypes.Sum(phenotype => y[phenotype] * Math.Log(locus.PhenotypeProbability(phenotype, p)));

    /// <summary>Q = Σ nₐ log pₐ.</summary>
    private static double Q(RealVector alleleCounts, Simplex p) => p.LogLikelihood(alleleCounts);

    /// <summary>The allele counts of the whole sample, given each phenotype's counts of its genotypes.</summary>
    private RealVector CountAlleles(Func<int, RealVector> genotypeCounts) =>
        seenPhenotypes
            .Select(phenotype => locus.AlleleCounts(phenotype, genotypeCounts(phenotype)))
            .Aggregate((a, b) => a + b);

    private Block[] ToBlocks(Simplex p) => [Block.Of("frequency", p).WithLabels(locus.Alleles)];

    private Either<EmError, Simplex> Start(int index, Seed seed)
    {
        if (index == 0)
            return Simplex.Uniform(locus.Alleles.Count);

        var noCounts = new double[locus.Alleles.Count];
        return new DirichletPrior("frequency", StartConcentration).Sample(seed.CreateRandom(), noCounts);
    }

    private IEnumerable<Weighted<ValueList<Weighted<RealVector>>>> Completions(Simplex p) =>
        seenPhenotypes.Select(phenotype => Weighted.Of(PossibleAlleleCounts(phenotype, p), y[phenotype]));

    /// <summary>The allele counts that one person of a phenotype may have, with their probabilities.</summary>
    private ValueList<Weighted<RealVector>> PossibleAlleleCounts(int phenotype, Simplex p)
    {
        RealVector AllelesOf(Genotype genotype) => RealVector.Generate(locus.Alleles.Count, a => genotype.CopiesOf(a));

        var shares = locus.GenotypeShares(phenotype, p);
        return [.. locus.Genotypes[phenotype].Select((genotype, g) => Weighted.Of(AllelesOf(genotype), shares[g]))];
    }

    private RealVector DrawAlleleCounts(Simplex p, Seed seed)
    {
        RealVector DrawGenotypeCounts(int phenotype)
        {
            var random = seed.Split(phenotype).CreateRandom();
            return Draw.Multinomial(random, y[phenotype], locus.GenotypeProbabilities(phenotype, p));
        }

        return CountAlleles(DrawGenotypeCounts);
    }

    private RealVector DrawPhenotypeCounts(Simplex p, Seed seed)
    {
        var probabilities = RealVector.Generate(y.Count, phenotype => locus.PhenotypeProbability(phenotype, p));
        return Draw.Multinomial(seed.CreateRandom(), y.Sum(), probabilities);
    }

    private Either<EmError, Model<Simplex, RealVector>> OnOtherCounts(RealVector counts) =>
        new GeneCountingDefinition(locus, counts).ToModel();

    private Model<Simplex, RealVector>? UnderPrior(Prior offered) =>
        offered is DirichletPrior dirichlet ? new GeneCountingDefinition(locus, y, dirichlet).ToModel() : null;
}
