namespace EmFunctional.Examples;

/// <summary>Replays the textbook examples. Each textbook value is text, so that ours is held to its last digit.</summary>
public static class Worked
{
    public static void Run()
    {
        Console.WriteLine($"{"", -44}{"textbook", 16}{"ours", 16}");
        Genetics();
        Mixtures();
        Normals();
    }

    private static void Genetics()
    {
        var linkage = Linkage.Create([34, 18, 20, 125]).OrThrow();
        var states = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-6)).ToArray();
        Show(
            "Linkage: iterate",
            "0.608247423 0.624321050 0.626488879 0.626777322 0.626815632 0.626820719 0.626821394",
            states.Skip(1).Select(state => state.Parameters)
        );
        Show(
            "Linkage: log L + 197 log 4, first and last",
            "64.6297445 67.3841021",
            new[] { states[0], states[^1] }.Select(state => state.LogLikelihood.GetValueOrDefault() + 197 * Log(4))
        );
        var top = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-14)).ToFit();
        var found = linkage.Diagnose(top).OrThrow();
        Show("Linkage: maximum, DM", "0.626821497871 0.1327787", [top.Parameters, found.Dm[0, 0]]);
        Show(
            "Linkage: complete, missing, observed",
            "435.31785 57.80095 377.51690",
            [found.Complete[0, 0], found.Missing[0, 0], found.Observed[0, 0]]
        );
        Show(
            "Linkage: standard error by SEM",
            "0.0514673",
            [linkage.StandardErrors(top, ErrorMethod.Sem).OrThrow()["lambda"].StandardError.GetValueOrDefault()]
        );
        Show(
            "Linkage: mode under Beta(5, 2)",
            "0.6360637",
            [linkage.WithPrior(new BetaPrior("lambda", 5, 2)).Fit().OrThrow().Parameters]
        );

        var abo = GeneCounting.Abo([186, 38, 13, 284]).OrThrow();
        Show("ABO: A, B", "0.213591 0.050145", abo.Fit().OrThrow().Parameters.Take(2));
        var posterior = abo.WithPrior(new DirichletPrior("frequency", 1))
            .SamplePosterior([Simplex.Uniform(3), Simplex.Uniform(3)], 20_000)
            .OrThrow()
            .Marginals.Take(2)
            .ToArray();
        Show(
            "ABO: posterior mean (sampled)",
            "0.214021 0.050980",
            posterior.Select(marginal => marginal.Mean),
            slack: 3e-4
        );
        Show(
            "ABO: posterior deviation (sampled)",
            "0.013500 0.006885",
            posterior.Select(marginal => marginal.StandardDeviation),
            slack: 2e-4
        );
    }

    private static void Mixtures()
    {
        var twoMeans = Mixture
            .Create(Samples.Table("two-means"), Family.Normal(), 2)
            .OrThrow()
            .Holding("weight")
            .Holding("cov");
        Show(
            "Two means",
            "-1.942764 2.007483",
            twoMeans
                .Fit(new([0.5, 0.5], [new(-0.5, 1), new(0.5, 1)]))
                .OrThrow()
                .Parameters.Components.Select(c => c.Mean[0])
        );

        var shifted = Mixture
            .Create(Samples.Table("thirty-values"), Family.Normal(), 2)
            .OrThrow()
            .Holding("mean[2]")
            .Holding("cov")
            .Iterate(new([0.6, 0.4], [new(3.5, 1), new(0, 1)]))
            .Until(Stop.Default)
            .Select(state => state.Parameters)
            .ToArray();
        Show(
            "Shifted component: first p, μ",
            "0.6842 4.0860",
            [shifted[1].Weights[0], shifted[1].Components[0].Mean[0]]
        );
        Show(
            "Shifted component: limit",
            "0.672793 4.131643",
            [shifted[^1].Weights[0], shifted[^1].Components[0].Mean[0]]
        );

        var points = Samples
            .DeathNotices.Iterate(new([0.4462944, 0.5537056], [5.3433981, 0.8713513]))
            .Take(4000)
            .Select(state => RealVector.Of([state.Parameters.Weights[0], .. state.Parameters.Components]))
            .ToArray();
        Show(
            "Death notices: maps of plain EM",
            "2909",
            [
                Enumerable
                    .Range(1, points.Length - 1)
                    .First(t => (points[t] - points[t - 1]).Dot(points[t] - points[t - 1]) < 1e-16),
            ]
        );
    }

    private static void Normals()
    {
        var bivariate = MultivariateNormal
            .Create(Samples.Table("bivariate"))
            .OrThrow()
            .Iterate(
                new(
                    [13, 14.875],
                    Covariance
                        .FromMatrix(
                            new[,]
                            {
                                { 40.2, 32.375 },
                                { 32.375, 28.859375 },
                            }
                        )
                        .OrThrow()
                )
            )
            .Take(40)
            .ToArray();
        static double[] Moving(NormalParameters p) => [p.Mean[1], p.Covariance[0, 1], p.Covariance[1, 1]];
        Show("Bivariate: next μ₂, σ₁₂, σ₂₂", "14.55286 21.23856 24.57871", Moving(bivariate[1].Parameters));
        Show("Bivariate: limit", "14.615234 20.885156 26.754056", Moving(bivariate[^1].Parameters));
        Show(
            "Bivariate: −2 log L, first and last",
            "145.6057 110.1528",
            new[] { bivariate[0], bivariate[^1] }.Select(state => -2 * state.LogLikelihood.GetValueOrDefault())
        );

        var student = MultivariateStudent
            .Create(StudentT.Samples(new Seed(1).CreateRandom(), 27, Sqrt(13), 5).Take(100_000).ToArray(), 5)
            .OrThrow();
        Show(
            "t: rate of convergence (simulated)",
            "0.375",
            [Convergence.FromStates(student.Iterate(new(20, 5, 5)).Take(25)).OrThrow().LogLinear],
            slack: 0.01
        );

        var saddle = MultivariateNormal.Create(Samples.Table("saddle")).OrThrow();
        static double[] Spread(Fit<NormalParameters> fit) =>
            [
                fit.Parameters.Covariance[0, 0],
                Abs(fit.Parameters.Covariance[0, 1]),
                fit.LogLikelihood.GetValueOrDefault(),
            ];
        Show(
            "Saddle: variance, covariance, log L",
            "2.5000 0.0000 -30.033342",
            Spread(saddle.Fit(new([0, 0], Covariance.FromDiagonal([1, 1]))).OrThrow())
        );
        Show("Its maxima", "2.6667 1.3333 -29.974286", Spread(saddle.Fit().OrThrow()));

        var growth = NormalRegression
            .Create(Samples.Growth.Responses, Samples.Growth.Designs)
            .Bind(model => model.Fit())
            .OrThrow();
        Show(
            "Growth curves: β, log L",
            "16.3230 0.8582 0.78862 -0.29697 -196.64392",
            [.. growth.Parameters.Coefficients, growth.LogLikelihood.GetValueOrDefault()]
        );
    }

    private static void Show(string what, string textbook, IEnumerable<double> ours, double slack = 0)
    {
        foreach (var (i, (printed, value)) in Enumerable.Zip(textbook.Split(' '), ours).Index())
        {
            var digits = printed.Split('.').ElementAtOrDefault(1)?.Length ?? 0;
            Console.WriteLine(
                $"{(i == 0 ? what : ""), -44}{printed, 16}{value.ToString($"F{digits}", System.Globalization.CultureInfo.InvariantCulture), 16}"
            );
            Claim.That(Abs(value - Samples.Number(printed)) <= 0.6 * Pow(10, -digits) + slack, $"{what} is {printed}");
        }
    }
}
