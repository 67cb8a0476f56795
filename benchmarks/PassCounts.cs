using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Passes over the data that each accelerator needs on slow problems.</summary>
public static class PassCounts
{
    private static readonly string[] Ways = ["", "squarem", "anderson", "quasinewton", "auto"];

    /// <summary>The 200 starts of the death notices: p, then the two rates.</summary>
    private static IEnumerable<MixtureParameters<double>> DeathStarts =>
        Enumerable
            .Range(0, 200)
            .Select(i => new Seed(i).Split(0).CreateRandom())
            .Select(random =>
            {
                var p = 0.05 + 0.9 * random.NextDouble();
                return new MixtureParameters<double>(
                    [p, 1 - p],
                    [0.1 + 3.9 * random.NextDouble(), 0.1 + 3.9 * random.NextDouble()]
                );
            });

    /// <summary>Fires where a plain EM step would be shorter than 1e-8. That step follows from the pass that scored the state.</summary>
    public static Stop ShortStep(Mixture<double> model) =>
        Stop.When(
            (State<MixtureParameters<double>> state) =>
            {
                var (now, next) = (
                    state.Parameters,
                    model.Mstep(model.Estep(state.Parameters).OrThrow().Statistics, state.Parameters).OrThrow()
                );
                RealVector step =
                [
                    next.Weights[0] - now.Weights[0],
                    next.Components[0] - now.Components[0],
                    next.Components[1] - now.Components[1],
                ];
                return step.Dot(step) < 1e-16;
            }
        );

    public static void Print()
    {
        Console.WriteLine(
            "| Problem | Parameters | Plain | SQUAREM | Anderson | Quasi-Newton | auto |\n|---|---|---|---|---|---|---|"
        );
        var deaths = Samples.DeathNotices;
        Row("Death notices, 200 starts, to a step of 1e-8", deaths, DeathStarts, ShortStep(deaths));
        Row("Death notices, default rule", deaths, DeathStarts.Take(20));

        var (random, days) = (new Seed(1).CreateRandom(), Samples.Table("sleepstudy", "Days"));
        Own(
            "Two overlapping normals",
            Mixture
                .Create(
                    Enumerable.Range(0, 2000).Select(i => Normal.Sample(random, i % 3 == 0 ? 2 : 0, 1)).ToArray(),
                    Family.Normal(),
                    2
                )
                .OrThrow()
        );
        Own(
            "Three overlapping normals in 3 columns",
            Mixture
                .Create(
                    Enumerable
                        .Range(0, 3000)
                        .Select(i =>
                            Enumerable.Range(0, 3).Select(j => Normal.Sample(random, i % 3 == j ? 2 : 0, 1)).ToArray()
                        )
                        .ToArray(),
                    Family.Normal(),
                    3
                )
                .OrThrow()
        );
        Own(
            "Latent classes, 6 weak items",
            Mixture
                .Create(
                    Enumerable
                        .Range(0, 3000)
                        .Select(i =>
                            Enumerable
                                .Range(0, 6)
                                .Select(_ => random.NextDouble() < (i % 2 == 0 ? 0.35 : 0.6) ? 1.0 : 0)
                                .ToArray()
                        )
                        .ToArray(),
                    Family.Categorical(),
                    2
                )
                .OrThrow()
        );
        Own(
            "Normal, 5 columns, 65% missing",
            MultivariateNormal
                .Create(
                    Enumerable
                        .Range(0, 1000)
                        .Select(_ => Normal.Sample(random, 0, 1))
                        .Select(common =>
                            Enumerable
                                .Range(0, 5)
                                .Select(_ =>
                                    random.NextDouble() < 0.65 ? double.NaN : Normal.Sample(random, common, 0.5)
                                )
                                .ToArray()
                        )
                        .ToArray()
                )
                .OrThrow()
        );
        Own("t with ν by plain EM, S&P 500", MultivariateStudent.Create(Samples.Table("sp500")).OrThrow());
        Own(
            "Mixed model by plain EM, sleep study",
            LinearMixed
                .Create(Samples.Table("sleepstudy", "Reaction"), days, days, Samples.Texts("sleepstudy", "Subject"))
                .OrThrow()
        );
        Own(
            "Censored motorettes",
            CensoredRegression
                .Create(Samples.Table("motorettes", "lower", "upper"), Samples.Table("motorettes", "x"))
                .OrThrow()
        );
        Own(
            "Hidden Markov, discoveries",
            HiddenMarkov.Create([Samples.Table("discoveries")], Family.Poisson(), 2).OrThrow()
        );
        Console.WriteLine(
            "\nMean passes. In brackets: the starts that ended below the best maximum, or did not converge."
        );
    }

    private static void Own<TParams, TStats>(string name, Model<TParams, TStats> model) =>
        Row(name, model, Enumerable.Range(0, 20).Select(index => model.Start(index).OrThrow()));

    private static void Row<TParams, TStats>(
        string name,
        Model<TParams, TStats> model,
        IEnumerable<TParams> starts,
        Stop? stop = null
    )
    {
        var fits = Ways.Select(way =>
                starts
                    .Select(start =>
                        model
                            .Iterate(start, model.Steps.Parse($"{way}(E-M)").OrThrow())
                            .Until((stop ?? Stop.Converged()) | Stop.After(50_000))
                            .ToFit()
                    )
                    .ToArray()
            )
            .ToArray();
        var best = fits.SelectMany(own => own).Where(fit => fit.Converged).Max(fit => fit.LogLikelihood);
        string Cell(Fit<TParams>[] own) =>
            $"{own.Average(fit => fit.ESteps):F1}"
            + (
                own.Count(fit => !fit.Converged || fit.LogLikelihood < best - 1e-6) is > 0 and var missed
                    ? $" ({missed})"
                    : ""
            );
        Console.WriteLine(
            $"| {name} | {model.ParameterCount(starts.First())} | {string.Join(" | ", fits.Select(Cell))} |"
        );
    }
}
