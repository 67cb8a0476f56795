namespace EmFunctional.Models;

/// <summary>
/// Allele frequencies from phenotype counts under Hardy-Weinberg equilibrium (Ceppellini, Siniscalco and Smith 1955). The statistics
/// are the expected allele counts, the parameters are "frequency[A]" and so on, the log-likelihood is Σ y log p, and a Dirichlet prior is conjugate.
/// </summary>
public sealed class GeneCounting : Model<Simplex, RealVector>
{
    private GeneCounting(Locus locus, RealVector counts)
        : base(Define(locus, counts, null)) => Alleles = locus.Alleles;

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
        var genotypes = names.SelectMany((_, i) => Enumerable.Range(0, i + 1).Select(j => (I: i, J: j))).ToArray();
        foreach (var (a, b) in genotypes.Select(g => (names[g.I], names[g.J])))
            if (phenotype(a, b) != phenotype(b, a))
                return new EmError.InvalidData(
                    $"The genotype {a}/{b} has the phenotype {phenotype(a, b)}, but {b}/{a} has {phenotype(b, a)}."
                );
        var cells = genotypes.GroupBy(g => phenotype(names[g.I], names[g.J])).ToArray();
        if (counts.Keys.Except(cells.Select(cell => cell.Key)).FirstOrDefault() is { } unknown)
            return new EmError.InvalidData($"No genotype has the phenotype {unknown}.");
        return Counts
            .Check([.. cells.Select(cell => counts.GetValueOrDefault(cell.Key))], [.. cells.Select(cell => cell.Key)])
            .Map(valid => new GeneCounting(
                new("gene-counting", names, [.. cells.Select(cell => cell.ToArray())]),
                valid
            ));
    }

    /// <summary>The ABO blood groups, from counts in the order A, B, AB, O. The alleles are A, B and O.</summary>
    public static Either<EmError, GeneCounting> Abo(RealVector counts) =>
        Counts
            .Check(counts, ["A", "B", "AB", "O"])
            .Map(valid => new GeneCounting(
                new(
                    "abo",
                    ["A", "B", "O"],
                    [
                        [(0, 0), (0, 2)],
                        [(1, 1), (1, 2)],
                        [(0, 1)],
                        [(2, 2)],
                    ]
                ),
                valid
            ));

    private static Model<Simplex, RealVector> Define(Locus locus, RealVector y, DirichletPrior? prior)
    {
        var (k, seen) = (locus.Alleles.Count, Enumerable.Range(0, y.Count).Where(cell => y[cell] > 0).ToArray());
        RealVector Sum(Func<int, RealVector> genotypes) =>
            seen.Select(cell => locus.AlleleCounts(cell, genotypes(cell))).Aggregate((a, b) => a + b);
        Either<EmError, Model<Simplex, RealVector>> Over(RealVector counts) => Define(locus, counts, null);

        var model = Model
            .Create(
                estep: (Simplex p) => Sum(cell => y[cell] * locus.Given(cell, p)),
                mstep: (counts, _) => prior?.Mode(counts) ?? Simplex.FromCounts(counts),
                logLikelihood: p => seen.Sum(cell => y[cell] * Math.Log(locus.Genotypes(cell, p).Sum()))
            )
            .WithName(locus.Name)
            .WithCoordinates(
                EmFunctional.Coordinates.Create<Simplex>(
                    p => [Block.Of("frequency", p).WithLabels(locus.Alleles)],
                    (_, blocks) => blocks[0].As<Simplex>()
                )
            )
            .WithQ((counts, p) => p.LogLikelihood(counts))
            .WithStarts(
                (index, seed) =>
                    index == 0
                        ? Simplex.Uniform(k)
                        : new DirichletPrior("frequency", 2).Sample(seed.CreateRandom(), new double[k])
            )
            .WithCompletions(p =>
                seen.Select(cell => new Weighted<ValueList<Weighted<RealVector>>>(
                    [
                        .. locus
                            .Given(cell, p)
                            .Select(
                                (share, g) =>
                                    Weighted.Of(
                                        locus.AlleleCounts(cell, RealVector.Generate(g + 1, h => h == g ? 1 : 0)),
                                        share
                                    )
                            ),
                    ],
                    y[cell]
                ))
            )
            .WithExpectedInformation(p => y.Sum() * locus.Information(p))
            .WithResampling(seed => RowWeights.Resample(y, seed).Bind(Over))
            .WithSimulation(
                (p, seed) =>
                    Over(
                        Draw.Multinomial(
                            seed.CreateRandom(),
                            y.Sum(),
                            RealVector.Generate(y.Count, cell => locus.Genotypes(cell, p).Sum())
                        )
                    )
            )
            .WithSampler(
                (p, seed) =>
                    Sum(cell => Draw.Multinomial(seed.Split(cell).CreateRandom(), y[cell], locus.Genotypes(cell, p)))
            )
            .WithConjugate(given => given is DirichletPrior dirichlet ? Define(locus, y, dirichlet) : null);
        return prior is null ? model : model.WithPosterior((counts, seed) => prior.Sample(seed.CreateRandom(), counts));
    }

    /// <summary>The alleles, and for each phenotype the genotypes that show it.</summary>
    private sealed record Locus(string Name, ValueList<string> Alleles, (int I, int J)[][] Cells)
    {
        public RealVector Genotypes(int cell, Simplex p)
        {
            Formulas.Expect(p.Count, Alleles.Count, "alleles");
            return [.. Cells[cell].Select(g => (g.I == g.J ? 1 : 2) * p[g.I] * p[g.J])];
        }

        public RealVector Given(int cell, Simplex p) => Genotypes(cell, p) / Genotypes(cell, p).Sum();

        public RealVector AlleleCounts(int cell, RealVector genotypes) =>
            RealVector.Generate(Alleles.Count, a =>
                genotypes
                    .Select((count, g) => count * ((Cells[cell][g].I == a ? 1 : 0) + (Cells[cell][g].J == a ? 1 : 0)))
                    .Sum()
            );

        /// <summary>Σ ∇π ∇πᵀ / π over the phenotypes, for one person.</summary>
        public RealMatrix Information(Simplex p) =>
            Enumerable
                .Range(0, Cells.Length)
                .Where(cell => Genotypes(cell, p).Sum() > 0)
                .Select(cell =>
                {
                    var counts = AlleleCounts(cell, Genotypes(cell, p));
                    var gradient = RealVector.Generate(p.Count, a => p[a] > 0 ? counts[a] / p[a] : 0);
                    return RealMatrix.Outer(gradient, gradient) / Genotypes(cell, p).Sum();
                })
                .Aggregate((a, b) => a + b);
    }
}
