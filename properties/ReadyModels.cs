using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties;

/// <summary>The cases of every ready model. To put a new model under every law, add an entry.</summary>
public static class ReadyModels
{
    public static readonly Dictionary<string, Cases> All = new()
    {
        ["linkage"] = Cases.Create(FourCounts(), y => Linkage.Create(y).OrThrow(), Generators.Between(0.02, 0.98)),
        ["linkage, Beta prior"] = Cases.Create(FourCounts(), y =>
            Linkage.Create(y).OrThrow().WithPrior(new BetaPrior("lambda", 5, 2))
        ),
        ["linkage, any prior"] = Cases.Create(FourCounts(), y =>
            Linkage
                .Create(y)
                .OrThrow()
                .WithPrior(
                    Prior.Create("bell", (double lambda) => -40 * Pow(lambda - 0.4, 2) + Log(lambda * (1 - lambda)))
                )
        ),
        ["abo"] = Cases
            .Create(FourCounts(), y => GeneCounting.Abo(y).OrThrow(), Generators.Simplex(3))
            .WithSymmetry("A for B", y => [y[1], y[0], y[2], y[3]], p => [p[1], p[0], p[2]]),
        ["abo, Dirichlet prior"] = Cases.Create(FourCounts(), y =>
            GeneCounting.Abo(y).OrThrow().WithPrior(new DirichletPrior("frequency", 2, 3, 1.5))
        ),

        ["mixture, full"] = NormalMixture(CovarianceStructure.Full, 2),
        ["mixture, tied"] = NormalMixture(CovarianceStructure.Tied, 2),
        ["mixture, diagonal"] = NormalMixture(CovarianceStructure.Diagonal, 2),
        ["mixture, spherical"] = NormalMixture(CovarianceStructure.Spherical, 2),
        ["mixture, one column"] = NormalMixture(CovarianceStructure.Full, 1),
        ["mixture, missing values"] = NormalMixture(CovarianceStructure.Full, 2, missing: 0.2),
        ["mixture, diagonal with missing values"] = NormalMixture(CovarianceStructure.Diagonal, 2, missing: 0.2),
        ["mixture, full with prior"] = NormalPrior(CovarianceStructure.Full),
        ["mixture, tied with prior"] = NormalPrior(CovarianceStructure.Tied),
        ["mixture, diagonal with prior"] = NormalPrior(CovarianceStructure.Diagonal),
        ["mixture, spherical with prior"] = NormalPrior(CovarianceStructure.Spherical),
        ["mixture, a mean held"] = Cases.Create(Generators.Rows(40, 60, r => Clustered(r, 1, 0)), rows =>
            Mixture.Create(rows, Family.Normal(), 2).OrThrow().Holding("mean[1]", 0.2)
        ),
        ["mixture, poisson"] = Tabled(
            r => [Poisson.Sample(r, r.Next(2) == 0 ? 2 : 12)],
            data => Mixture.Create(data, Family.Poisson(), 2).OrThrow()
        ),
        ["mixture, poisson with prior"] = Tabled(
            r => [Poisson.Sample(r, r.Next(2) == 0 ? 2 : 12)],
            data =>
                Mixture
                    .Create(data, Family.Poisson(), 2)
                    .OrThrow()
                    .WithPrior(new GammaPrior("rate", 2, 0.5) & new DirichletPrior("weight", 3))
        ),
        ["mixture, exponential"] = Tabled(
                r => [Exponential.Sample(r, r.Next(2) == 0 ? 0.1 : 4)],
                data => Mixture.Create(data, Family.Exponential(), 2).OrThrow()
            )
            .WithSymmetry(
                "hours for minutes",
                rows => Map(rows, x => x / 60),
                p => p with { Components = [.. p.Components.Select(rate => 60 * rate)] }
            ),
        ["mixture, binomial"] = Tabled(
                r => [Binomial.Sample(r, r.Next(2) == 0 ? 0.2 : 0.7, 12)],
                data => Mixture.Create(data, Family.Binomial(12), 2).OrThrow()
            )
            .WithSymmetry(
                "failures for successes",
                rows => Map(rows, x => 12 - x),
                p => p with { Components = [.. p.Components.Select(share => 1 - share)] }
            ),
        ["mixture, categorical"] = Tabled(
            Answers,
            data =>
                Mixture.Create(data, Family.Categorical(Enumerable.Repeat<string[]>(["no", "yes"], 4)), 2).OrThrow(),
            100
        ),

        ["normal"] = Tabled(r => Holes(r, Correlated(r), 0.25), data => MultivariateNormal.Create(data).OrThrow())
            .WithSymmetry("shift and scale", rows => Map(rows, Affine), Moved),
        ["normal, prior"] = Tabled(
            r => Holes(r, Correlated(r), 0.25),
            data =>
                MultivariateNormal
                    .Create(data)
                    .OrThrow()
                    .WithPrior(new NormalInverseWishartPrior([1, 0, 0], 2, 6, Covariance.FromDiagonal([1, 2, 3])))
        ),
        ["normal, ill-conditioned"] = Cases.Create(IllConditioned().ToArbitrary(), rows =>
            MultivariateNormal.Create(rows).OrThrow()
        ),
        ["regression, shared predictors"] = Tabled(
                r => Correlated(r) is var v ? [v[0], .. Holes(r, v[1..], 0.3)] : [],
                data => NormalRegression.Create(Columns(data, 1, 2), Columns(data, 0)).OrThrow()
            )
            .WithSymmetry(
                "shift of the predictor",
                rows => [.. rows.Select(row => (double[])[row[0] + 50, .. row[1..]])],
                p => p with { Coefficients = p.Coefficients - [50 * p.Coefficients[1], 0, 50 * p.Coefficients[3], 0] }
            ),
        ["regression, a design for each unit"] = Tabled(
            r => [r.NextDouble(), r.NextDouble(), .. Holes(r, Correlated(r)[1..], 0.3)],
            data =>
                NormalRegression
                    .Create(
                        Columns(data, 2, 3),
                        [
                            .. Enumerable
                                .Range(0, data.RowCount)
                                .Select(i => RealMatrix.Of(2, 2, [1, data[i, 0], 1, data[i, 1]])),
                        ]
                    )
                    .OrThrow()
        ),

        ["t, fixed"] = Student(1, 4),
        ["t, estimated"] = Student(1, null),
        ["t, two columns"] = Student(2, null),

        ["loglinear"] = Cases.Create(
            Generators.Create(r => Enumerable.Range(0, 17).Select(_ => (double)r.Next(1, 30)).ToArray()),
            PartlyClassified
        ),
        ["raking"] = Cases.Create(
            Generators.Create(r => Enumerable.Range(0, 6).Select(_ => 1 + 9 * r.NextDouble()).ToArray()),
            cells =>
                Raking
                    .Create(
                        [new("row", ["a", "b"]), new("column", ["x", "y", "z"])],
                        cells,
                        [new(["row"], [40, 60]), new(["column"], [20, 30, 50])]
                    )
                    .OrThrow()
        ),

        ["hmm, poisson"] = Cases
            .FromRows(Generators.Rows(5, 8, r => Chain(r, state => Poisson.Sample(r, 2 + 8 * state))), all =>
                HiddenMarkov.Create([.. all], Family.Poisson(), 2).OrThrow()
            )
            .WithSymmetry(
                "relabelling",
                all => all,
                p =>
                    new(
                        [p.Initial[1], p.Initial[0]],
                        [
                            [p.Transitions[1][1], p.Transitions[1][0]],
                            [p.Transitions[0][1], p.Transitions[0][0]],
                        ],
                        [p.States[1], p.States[0]]
                    )
            ),
        ["hmm, normal"] = Cases.FromRows(
            Generators.Rows(5, 8, r => Chain(r, state => Normal.Sample(r, 4 * state, 1))),
            all => HiddenMarkov.Create([.. all], Family.Normal(), 2).OrThrow()
        ),
        ["mixed, intercepts"] = Cases.FromRows(Generators.Rows(12, 20, Subject), groups =>
            Mixed(groups, slopes: false)
        ),
        ["mixed, slopes"] = Cases
            .FromRows(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: true))
            .WithSymmetry(
                "scale of the response",
                groups => [.. groups.Select(rows => rows.Select(row => (row.X, 30 * row.Y)).ToArray())],
                p =>
                    new(
                        30 * p.Coefficients,
                        Covariance.FromMatrix(900 * p.Random.Matrix).OrThrow(),
                        900 * p.ResidualVariance
                    )
            ),
        ["censored"] = Tabled(
                r => Bounded(r, double.NegativeInfinity),
                data => CensoredRegression.Create(Columns(data, 1, 2), Columns(data, 0)).OrThrow()
            )
            .WithSymmetry(
                "a mirror",
                rows => [.. rows.Select(row => new[] { row[0], -row[2], -row[1] })],
                p => p with { Coefficients = -1 * p.Coefficients }
            ),
        ["censored, truncated"] = Tabled(
            r => Bounded(r, -0.5),
            data =>
                CensoredRegression
                    .Create(
                        Columns(data, 1, 2),
                        Columns(data, 0),
                        new double[,]
                        {
                            { -0.5, double.NaN },
                        }
                    )
                    .OrThrow()
        ),
        ["tomography"] = Cases
            .Create(Scans(), scan => Scanner(scan))
            .WithSymmetry(
                "a longer exposure",
                scan => scan with { Counts = 7 * scan.Counts, Background = 7 * scan.Background },
                image => 7 * image
            ),
        ["tomography, smooth"] = Cases.Create(Scans(), scan => Scanner(scan).WithSmoothness(2, 0.05)),
    };

    private static Arbitrary<double[]> FourCounts() =>
        Generators.Create(r => Enumerable.Range(0, 4).Select(_ => (double)r.Next(1, 200)).ToArray());

    private static Cases<double[][], TParams, TStats> Tabled<TParams, TStats>(
        Func<Random, double[]> row,
        Func<Dataset, Model<TParams, TStats>> model,
        int rows = 40
    ) =>
        Cases
            .FromRows(Generators.Rows(rows, rows + 20, row), all => model(all))
            .WithWeights((all, weights) => model(Dataset.FromRows(all).WithWeights(weights)));

    private static Dataset Columns(Dataset data, params int[] columns) =>
        Dataset
            .FromColumns(columns.Select(j => data.Column(j).ToArray()))
            .WithWeights(data.Weights ?? RealVector.Generate(data.RowCount, _ => 1));

    private static double[][] Map(double[][] rows, Func<double, double> change) =>
        [.. rows.Select(row => row.Select(change).ToArray())];

    private static double Affine(double x) => 1e5 + 250 * x;

    private static NormalParameters Moved(NormalParameters p) =>
        new([.. p.Mean.Select(Affine)], Covariance.FromMatrix(250 * 250 * p.Covariance.Matrix).OrThrow());

    private static double[] Holes(Random r, double[] row, double rate) =>
        r.Next(row.Length) is var kept
            ? [.. row.Select((x, j) => r.NextDouble() < rate && j != kept ? double.NaN : x)]
            : [];

    private static double[] Correlated(Random r) =>
        Normal.Sample(r, 0, 1) is var common
            ? [common + Normal.Sample(r, 1, 1), Normal.Sample(r, -common, 0.7), Normal.Sample(r, 2 * common, 2)]
            : [];

    private static double[] Clustered(Random r, int d, double missing) =>
        4 * r.Next(2) is var centre
            ? Holes(r, [.. Enumerable.Range(0, d).Select(_ => Normal.Sample(r, centre, 1))], missing)
            : [];

    private static double[] Answers(Random r) =>
        (r.Next(2) == 0 ? 0.2 : 0.8) is var yes
            ? Holes(r, [.. Enumerable.Range(0, 4).Select(_ => r.NextDouble() < yes ? 1.0 : 0)], 0.1)
            : [];

    private static Cases NormalMixture(CovarianceStructure structure, int d, double missing = 0) =>
        Tabled(r => Clustered(r, d, missing), data => Mixture.Create(data, Family.Normal(structure), 2).OrThrow())
            .WithSymmetry(
                "shift and scale",
                rows => Map(rows, Affine),
                p => p with { Components = [.. p.Components.Select(Moved)] }
            )
            .WithSymmetry(
                "relabelling",
                rows => rows,
                p => new([p.Weights[1], p.Weights[0]], [p.Components[1], p.Components[0]])
            );

    private static Cases NormalPrior(CovarianceStructure structure) =>
        Tabled(
            r => Clustered(r, 2, 0),
            data =>
                Mixture
                    .Create(data, Family.Normal(structure), 2)
                    .OrThrow()
                    .WithPrior(
                        new NormalInverseWishartPrior([2, 1], 0.5, 5, Covariance.FromDiagonal([2, 1]))
                            & new DirichletPrior("weight", 2)
                    )
        );

    private static Gen<double[][]> IllConditioned() =>
        from covariance in Generators.Covariance(3, 1e6).Generator
        from mask in Generators.Missingness(40, 3).Generator
        from rows in Generators.Rows(40, 40, r => Draw.Normal(r, [0, 0, 0], covariance)).Generator
        select rows.Select((row, i) => row.Select((x, j) => mask[i][j] ? double.NaN : x).ToArray()).ToArray();

    private static Cases Student(int d, double? df) =>
        Tabled(
                r =>
                    Sqrt(Gamma.Sample(r, 1.5, 1.5)) is var u
                        ? [.. Enumerable.Range(0, d).Select(_ => Normal.Sample(r, 0, 1) / u)]
                        : [],
                data => MultivariateStudent.Create(data, df).OrThrow()
            )
            .WithSymmetry(
                "shift and scale",
                rows => Map(rows, Affine),
                p =>
                    Moved(new(p.Location, p.Scale)) is var (location, scale)
                        ? new(location, scale, p.DegreesOfFreedom)
                        : p
            );

    private static LogLinear PartlyClassified(double[] counts)
    {
        string[] two = ["0", "1"],
            three = ["0", "1", "2"];
        ValueList<string>[] cells =
        [
            .. from a in two from b in two from c in three select (ValueList<string>)[a, b, c],
            ["0", null, null],
            ["1", null, null],
            [null, "0", "1"],
            [null, "1", "0"],
            [null, "1", "2"],
        ];
        return LogLinear
            .Create(
                [new("A", [.. two]), new("B", [.. two]), new("C", [.. three])],
                cells.Select((cell, i) => new CellCount(cell, counts[i])),
                [
                    ["A", "B"],
                    ["A", "C"],
                    ["B", "C"],
                ]
            )
            .OrThrow();
    }

    private static double[] Chain(Random r, Func<int, double> emit)
    {
        var state = r.Next(2);
        return
        [
            .. Enumerable
                .Range(0, r.Next(8, 16))
                .Select(_ => emit(state = r.NextDouble() < 0.75 ? state : 1 - state))
                .Select((x, t) => t > 0 && r.NextDouble() < 0.1 ? double.NaN : x),
        ];
    }

    private static (double X, double Y)[] Subject(Random r) =>
        (Normal.Sample(r, 5, 2), Normal.Sample(r, 1, 1)) is var (level, slope)
            ?
            [
                .. Enumerable
                    .Range(0, r.Next(2, 7))
                    .Select(t => t + r.NextDouble())
                    .Select(x => (x, Normal.Sample(r, level + slope * x, 0.7))),
            ]
            : [];

    private static LinearMixed Mixed((double X, double Y)[][] groups, bool slopes)
    {
        var rows = groups.SelectMany((own, group) => own.Select(row => (row.X, row.Y, group))).ToArray();
        Dataset x = rows.Select(row => row.X).ToArray();
        return LinearMixed
            .Create(rows.Select(row => row.Y).ToArray(), x, slopes ? x : null, rows.Select(row => row.group).ToArray())
            .OrThrow();
    }

    /// <summary>A predictor and the bounds of a response above a limit: exact, censored on either side, or binned.</summary>
    private static double[] Bounded(Random r, double limit)
    {
        var x = r.NextDouble();
        var y = Normal.Sample(r, 2 * x, 1);
        return y < limit
            ? Bounded(r, limit)
            : r.Next(4) switch
            {
                0 when y > 1.5 => [x, 1.5, double.NaN],
                1 when y < 0.5 => [x, double.NaN, 0.5],
                2 => [x, Floor(y), Floor(y) + 1],
                _ => [x, y, y],
            };
    }

    private static Arbitrary<(RealMatrix System, RealVector Counts, RealVector Background)> Scans() =>
        Generators.Create(r =>
        {
            var system = RealMatrix.Generate(8, 4, (bin, pixel) =>
                bin % 4 == pixel ? 1 : r.Next(2) * 0.4 * r.NextDouble()
            );
            var means = system * RealVector.Generate(4, _ => r.Next(10, 60));
            return (
                system,
                RealVector.Generate(8, bin => Poisson.Sample(r, means[bin] + 1)),
                RealVector.Generate(8, _ => r.NextDouble())
            );
        });

    private static Tomography Scanner((RealMatrix System, RealVector Counts, RealVector Background) scan) =>
        Tomography
            .Create(
                LinearOperator.Dense(scan.System).OrThrow(),
                scan.Counts,
                RealVector.Generate(8, bin => 1 + 0.1 * bin),
                [0.01, 0.1, 0, 0.05],
                scan.Background
            )
            .OrThrow();
}
