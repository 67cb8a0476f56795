using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

/// <summary>The cases of every ready model. To put a new model under every law, add an entry.</summary>
public static partial class ReadyModels
{
    public static readonly Dictionary<string, Cases> All = new(CovarianceStructures().Concat(Compositions()))
    {
        ["linkage"] = Cases.Create(FourCounts, y => Linkage.Create(y).OrThrow(), Generators.Between(0.02, 0.98)),
        ["linkage, Beta prior"] = LinkageUnder(new BetaPrior("lambda", 5, 2)),
        ["linkage, any prior"] = LinkageUnder(Prior.Create<double>("bell", LogBell)),
        ["abo"] = BloodGroups(),
        ["abo, Dirichlet prior"] = BloodGroupsUnder(new DirichletPrior("frequency", 2, 3, 1.5)),

        ["mixture, full"] = NormalMixture(CovarianceStructure.Full, 2),
        ["mixture, tied"] = NormalMixture(CovarianceStructure.Tied, 2),
        ["mixture, diagonal"] = NormalMixture(CovarianceStructure.Diagonal, 2),
        ["mixture, spherical"] = NormalMixture(CovarianceStructure.Spherical, 2),
        ["mixture, one column"] = NormalMixture(CovarianceStructure.Full, 1),
        ["mixture, missing values"] = NormalMixture(CovarianceStructure.Full, 2, missing: 0.2),
        ["mixture, diagonal with missing values"] = NormalMixture(CovarianceStructure.Diagonal, 2, missing: 0.2),
        ["mixture, full with prior"] = NormalMixtureWithPrior(CovarianceStructure.Full),
        ["mixture, tied with prior"] = NormalMixtureWithPrior(CovarianceStructure.Tied),
        ["mixture, diagonal with prior"] = NormalMixtureWithPrior(CovarianceStructure.Diagonal),
        ["mixture, spherical with prior"] = NormalMixtureWithPrior(CovarianceStructure.Spherical),
        ["mixture, a mean held"] = NormalMixtureWithHeldMean(),
        ["mixture, poisson"] = PoissonMixture(),
        ["mixture, poisson with prior"] = PoissonMixtureWithPrior(),
        ["mixture, exponential"] = ExponentialMixture(),
        ["mixture, binomial"] = BinomialMixture(),
        ["mixture, categorical"] = LatentClasses(),

        ["normal"] = IncompleteNormal(),
        ["normal, prior"] = IncompleteNormalWithPrior(),
        ["normal, ill-conditioned"] = Cases.Create(IllConditioned, rows => MultivariateNormal.Create(rows).OrThrow()),
        ["regression, shared predictors"] = RegressionOnSharedPredictors(),
        ["regression, a design for each unit"] = RegressionOnOwnDesigns(),

        ["t, fixed"] = Student(columns: 1, degreesOfFreedom: 4),
        ["t, estimated"] = Student(columns: 1, degreesOfFreedom: null),
        ["t, missing values"] = Student(columns: 3, degreesOfFreedom: null, missing: 0.25),
        ["t, two columns"] = Student(columns: 2, degreesOfFreedom: null),

        ["loglinear"] = Cases.Create(Values(17, random => random.Next(1, 30)), PartlyClassified),
        ["raking"] = Cases.Create(Values(6, random => 1 + 9 * random.NextDouble()), RakedToMargins),

        ["hmm, poisson"] = PoissonChains(),
        ["hmm, normal"] = NormalChains(),
        ["hmm, mixtures"] = ChainsOfMixtures(CovarianceStructure.Full),
        ["hmm, mixtures with tied variances"] = ChainsOfMixtures(CovarianceStructure.Tied),
        ["hmm, normal regressions"] = ChainsOfRegressions(GlmFamily.Normal),
        ["hmm, poisson regressions"] = ChainsOfRegressions(GlmFamily.Poisson),
        ["hmm, binomial regressions"] = ChainsOfRegressions(GlmFamily.Binomial),
        ["mixed, intercepts"] = RandomIntercepts(),
        ["mixed, slopes"] = RandomSlopes(),
        ["mixed, REML"] = RestrictedSlopes(),
        ["multilevel"] = CrossedFactors(restricted: false),
        ["multilevel, REML"] = CrossedFactors(restricted: true),
        ["censored"] = Censored(),
        ["censored, truncated"] = CensoredAndTruncated(),
        ["regression mixture, normal"] = TwoRegressions(GlmFamily.Normal),
        ["regression mixture, poisson"] = TwoRegressions(GlmFamily.Poisson),
        ["regression mixture, binomial"] = TwoRegressions(GlmFamily.Binomial),
        ["regression mixture, concomitant"] = TwoRegressions(GlmFamily.Normal, withConcomitant: true),
        ["regression mixture, prior"] = TwoRegressions(GlmFamily.Poisson, withConcomitant: true, withPrior: true),
        ["factor"] = Factors(),
        ["factor, missing values"] = Factors(missing: 0.15),
        ["factor, isotropic"] = Factors(isotropic: true, missing: 0.15),
        ["statespace, level"] = Series(StateSpaceStructure.Level, columns: 2),
        ["statespace, trend"] = Series(StateSpaceStructure.Trend, columns: 1),
        ["statespace, general"] = Series(StateSpaceStructure.General, columns: 2, states: 1),
        ["statespace, diagonal noise"] = Series(StateSpaceStructure.General, columns: 3, states: 2, diagonal: true),
        ["statespace, season"] = Series(StateSpaceStructure.Level, columns: 1, season: 3),
        ["statespace, level and predictor"] = Series(StateSpaceStructure.Level, columns: 2, hasPredictor: true),
        ["statespace, general and predictor"] = Series(
            StateSpaceStructure.General,
            columns: 1,
            states: 1,
            hasPredictor: true
        ),
        ["statespace, more states than columns"] = Series(StateSpaceStructure.General, columns: 1, states: 2),
        ["statespace, free"] = Series(StateSpaceStructure.Free, columns: 2, states: 1),
        ["tomography"] = Emission(),
        ["tomography, smooth"] = Cases.Create(Scans, scan => Scanner(scan).WithSmoothness(2, 0.05)),
    };

    private static Cases LinkageUnder(Prior prior) =>
        Cases.Create(FourCounts, y => Linkage.Create(y).OrThrow().WithPrior(prior));

    private static double LogBell(double lambda) => -40 * Pow(lambda - 0.4, 2) + Log(lambda * (1 - lambda));

    private static Cases BloodGroups() =>
        Cases
            .Create(FourCounts, y => GeneCounting.Abo(y).OrThrow(), Generators.Simplex(3))
            .WithSymmetry("A for B", y => [y[1], y[0], y[2], y[3]], p => [p[1], p[0], p[2]]);

    private static Cases BloodGroupsUnder(Prior prior) =>
        Cases.Create(FourCounts, y => GeneCounting.Abo(y).OrThrow().WithPrior(prior));

    /// <summary>A 2 × 2 × 3 table with five partly classified cells, and all three two-way margins.</summary>
    private static LogLinear PartlyClassified(double[] counts)
    {
        string[] two = ["0", "1"];
        string[] three = ["0", "1", "2"];
        Factor[] factors = [new("A", [.. two]), new("B", [.. two]), new("C", [.. three])];
        ValueList<string>[] cells =
        [
            .. from a in two from b in two from c in three select (ValueList<string>)[a, b, c],
            ["0", null, null],
            ["1", null, null],
            [null, "0", "1"],
            [null, "1", "0"],
            [null, "1", "2"],
        ];
        string[][] margins =
        [
            ["A", "B"],
            ["A", "C"],
            ["B", "C"],
        ];
        return LogLinear.Create(factors, cells.Select((cell, i) => new CellCount(cell, counts[i])), margins).OrThrow();
    }

    private static Raking RakedToMargins(double[] cells)
    {
        Factor[] factors = [new("row", ["a", "b"]), new("column", ["x", "y", "z"])];
        return Raking.Create(factors, cells, [new(["row"], [40, 60]), new(["column"], [20, 30, 50])]).OrThrow();
    }

    private static Cases Emission() =>
        Cases
            .Create(Scans, Scanner)
            .WithSymmetry(
                "a longer exposure",
                scan => scan with { Counts = 7 * scan.Counts, Background = 7 * scan.Background },
                image => 7 * image
            );

    private static Tomography Scanner((RealMatrix System, RealVector Counts, RealVector Background) scan)
    {
        var system = LinearOperator.Dense(scan.System).OrThrow();
        var sensitivity = RealVector.Generate(8, bin => 1 + 0.1 * bin);
        RealVector attenuation = [0.01, 0.1, 0, 0.05];
        return Tomography.Create(system, scan.Counts, sensitivity, attenuation, scan.Background).OrThrow();
    }

    /// <summary>Cases for a model of one table, which is also tried with weights on its rows.</summary>
    private static Cases<double[][], TParams, TStats> TableCases<TParams, TStats>(
        Func<Random, double[]> row,
        Func<Dataset, Model<TParams, TStats>> model,
        int fewestRows = 40
    ) =>
        Cases
            .FromRows(Generators.Rows(fewestRows, fewestRows + 20, row), rows => model(rows))
            .WithWeights((rows, weights) => model(Dataset.FromRows(rows).WithWeights(weights)));

    private static double[][] MapCells(double[][] rows, Func<double, double> change) =>
        [.. rows.Select(row => row.Select(change).ToArray())];

    private static double ShiftAndScale(double x) => 1e5 + 250 * x;

    private static double[][] ShiftAndScale(double[][] rows) => MapCells(rows, ShiftAndScale);

    private static NormalParameters ShiftAndScale(NormalParameters p) =>
        new([.. p.Mean.Select(ShiftAndScale)], Covariance.FromMatrix(250 * 250 * p.Covariance.Matrix).OrThrow());
}
