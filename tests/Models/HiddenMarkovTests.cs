namespace EmFunctional.Tests;

public class HiddenMarkovTests
{
    public static TheoryData<double> SmallestTransition => [0.1, 0];

    [Theory]
    [MemberData(nameof(SmallestTransition))]
    public void Forward_backward_and_Viterbi_agree_with_enumerating_all_paths(double least)
    {
        var (y, p) = (
            new[] { 0, 4, NaN, 9, 2, 1, 7 },
            new MarkovParameters<double>(
                [0.5, 0.2, 0.3],
                [
                    [0.7 - least, 0.3, least],
                    [0.2, 0.5, 0.3],
                    [0.25, 0.15, 0.6],
                ],
                [1, 4, 8]
            )
        );
        var paths = Enumerable
            .Range(0, (int)Pow(3, y.Length))
            .Select(code => y.Select((_, t) => code / (int)Pow(3, t) % 3).ToArray())
            .Select(path =>
                (
                    Path: path,
                    Odds: path.Select(
                            (state, t) =>
                                (t == 0 ? p.Initial[state] : p.Transitions[path[t - 1]][state])
                                * (
                                    double.IsNaN(y[t])
                                        ? 1
                                        : MathNet.Numerics.Distributions.Poisson.PMF(p.States[state], (int)y[t])
                                )
                        )
                        .Aggregate((a, b) => a * b)
                )
            )
            .ToArray();
        var total = paths.Sum(path => path.Odds);
        double Expected(Func<int[], double> of) => paths.Sum(path => path.Odds * of(path.Path)) / total;

        var (statistics, logLikelihood, _) = HiddenMarkov.Create([y], Family.Poisson(), 3).OrThrow().Estep(p).OrThrow();
        var decoded = HiddenMarkov.Predict(p, y, Family.Poisson()).OrThrow();

        Near([Log(total), Log(total)], [logLikelihood.Value, decoded.LogLikelihood], 1e-12);
        Near(
            RealMatrix
                .Generate(3, 3, (i, j) =>
                    Expected(path => Enumerable.Range(1, 6).Count(t => path[t - 1] == i && path[t] == j))
                )
                .AsSpan()
                .ToArray(),
            statistics.Transitions.AsSpan().ToArray(),
            1e-12
        );
        Near(
            RealMatrix.Generate(7, 3, (t, k) => Expected(path => path[t] == k ? 1 : 0)).AsSpan().ToArray(),
            decoded.Memberships.AsSpan().ToArray(),
            1e-12
        );
        Assert.Equal(paths.MaxBy(path => path.Odds).Path, decoded.Labels);
    }

    /// <summary>With equal rows of transitions the chain is a mixture, which checks the joins between blocks and the scaling.</summary>
    [Theory]
    [InlineData(128)]
    [InlineData(129)]
    [InlineData(10_000_000)]
    public void A_long_sequence_does_not_underflow(int steps)
    {
        var y = Enumerable.Range(0, steps).Select(t => t % 10 / 2.0).ToArray();
        var (statistics, logLikelihood, _) = HiddenMarkov
            .Create([y], Family.Normal(), 2)
            .OrThrow()
            .Estep(
                new(
                    [0.3, 0.7],
                    [
                        [0.3, 0.7],
                        [0.3, 0.7],
                    ],
                    [new(0, 1), new(4, 1)]
                )
            )
            .OrThrow();

        static double Density(double x) => (0.3 * Exp(-x * x / 2) + 0.7 * Exp(-(x - 4) * (x - 4) / 2)) / Sqrt(2 * PI);
        Near(y.CountBy(x => x).Sum(x => x.Value * Log(Density(x.Key))), logLikelihood, 1e-12 * steps);
        Near(steps - 1, statistics.Transitions.AsSpan().ToArray().Sum(), 1e-9 * steps);
    }

    [Fact]
    public void A_path_that_underflows_can_still_be_the_only_one()
    {
        double[] y = [.. Enumerable.Repeat(60.0, 3), .. Enumerable.Repeat(0.0, 200)];
        var decoded = HiddenMarkov
            .Predict(
                new(
                    [1, 0],
                    [
                        [0.5, 0.5],
                        [0, 1],
                    ],
                    [new(0, 1), new(60, 1)]
                ),
                y,
                Family.Normal()
            )
            .OrThrow();
        Near(-3 * 1800 - 203 * Log(2 * PI) / 2 + 202 * Log(0.5), decoded.LogLikelihood, 1e-8);
    }

    [Fact]
    public void The_order_of_the_sequences_is_immaterial()
    {
        Dataset[] sequences = [.. Numbers("discoveries", "x").Chunk(27).Select(steps => (Dataset)steps)];
        Fit<MarkovParameters<double>> Of(IEnumerable<Dataset> all) =>
            HiddenMarkov.Create([.. all], Family.Poisson(), 2).OrThrow().Fit().Converged();
        Assert.Equal(Of(sequences).Parameters, Of(Enumerable.Reverse(sequences)).Parameters);
    }

    [Fact]
    public void A_state_that_is_never_left_keeps_a_distribution_and_is_flagged()
    {
        var fit = HiddenMarkov
            .Create([Column(0, 0, 0, 1)], Family.Categorical(), 2)
            .OrThrow()
            .Fit(
                new(
                    [0.5, 0.5],
                    [
                        [0.5, 0.5],
                        [0.5, 0.5],
                    ],
                    [
                        [
                            [1, 0],
                        ],
                        [
                            [0, 1],
                        ],
                    ]
                )
            )
            .Converged();
        Assert.Equal(
            [
                [1 / 3.0, 2 / 3.0],
                [0.5, 0.5],
            ],
            fit.Parameters.Transitions.Select(row => row.Order().Select(x => Round(3 * x, 9) / 3).ToArray())
                .OrderBy(row => row[0])
        );
        Assert.Contains(fit.Warnings, warning => warning.Message.Contains("is never left"));
    }

    [Fact]
    public void The_fit_recovers_what_was_sampled()
    {
        var truth = new MarkovParameters<NormalParameters>(
            [1, 0],
            [
                [0.9, 0.1],
                [0.3, 0.7],
            ],
            [new(0, 1), new(2.5, 2)]
        );
        var model = HiddenMarkov
            .Create([HiddenMarkov.Sample(truth, 3000, Family.Normal(), 1)], Family.Normal(), 2)
            .OrThrow();
        Assert.All(
            Enumerable
                .Zip(model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates, model.Coordinates.Values(truth))
                .Skip(2),
            pair => Near(pair.Second, pair.First.Value, 4 * pair.First.StandardError.Value)
        );
    }

    [Fact]
    public void The_discoveries_maximum_is_found_from_any_seed() =>
        Assert.All(Enumerable.Range(1, 8), seed =>
            Near(
                -206.05410003,
                HiddenMarkov
                    .Create([Read("discoveries")], Family.Poisson(), 2)
                    .OrThrow()
                    .Fit(seed: seed)
                    .Converged()
                    .LogLikelihood,
                1e-6
            )
        );
}
