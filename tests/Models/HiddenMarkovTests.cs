using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

public class HiddenMarkovTests
{
    /// <summary>The first takes the scaled recursion, and the second the one on logarithms.</summary>
    public static TheoryData<double> SmallestTransition => [0.1, 0];

    [Theory]
    [MemberData(nameof(SmallestTransition))]
    public void Forward_backward_and_Viterbi_agree_with_enumerating_all_paths(double least)
    {
        double[] y = [0, 4, NaN, 9, 2, 1, 7];
        var parameters = new MarkovParameters<double>(
            Initial: [0.5, 0.2, 0.3],
            Transitions: Rows([0.7 - least, 0.3, least], [0.2, 0.5, 0.3], [0.25, 0.15, 0.6]),
            States: [1, 4, 8]
        );
        var model = HiddenMarkov.Create([y], Family.Poisson(), 3).OrThrow();

        var (statistics, logLikelihood, _) = model.Estep(parameters).OrThrow();
        var decoded = HiddenMarkov.Predict(parameters, y, Family.Poisson()).OrThrow();

        var paths = AllPaths(states: 3, steps: y.Length);
        double Joint(int[] path) => JointProbability(parameters, path, y);
        var likelihood = paths.Sum(Joint);
        double Expected(Func<int[], double> of) => paths.Sum(path => Joint(path) * of(path)) / likelihood;
        var moves = RealMatrix.Generate(3, 3, (i, j) => Expected(path => CountMoves(path, i, j)));
        var memberships = RealMatrix.Generate(7, 3, (t, k) => Expected(path => path[t] == k ? 1 : 0));

        Near(Log(likelihood), logLikelihood, 1e-12);
        Near(Log(likelihood), decoded.LogLikelihood, 1e-12);
        Near(Entries(moves), MovesIn(statistics), 1e-12);
        Near(Entries(memberships), Entries(decoded.Memberships), 1e-12);
        Assert.Equal(paths.MaxBy(Joint), decoded.Labels);
    }

    /// <summary>
    /// With equal rows of transitions the chain is a mixture, which checks the joins between blocks and the scaling.
    /// </summary>
    [Theory]
    [InlineData(128)]
    [InlineData(129)]
    [InlineData(10_000_000)]
    public void A_long_sequence_does_not_underflow(int steps)
    {
        var y = Enumerable.Range(0, steps).Select(t => t % 10 / 2.0).ToArray();
        var parameters = new MarkovParameters<NormalParameters>(
            Initial: [0.3, 0.7],
            Transitions: Rows([0.3, 0.7], [0.3, 0.7]),
            States: [new(0, 1), new(4, 1)]
        );
        var model = HiddenMarkov.Create([y], Family.Normal(), 2).OrThrow();

        var (statistics, logLikelihood, _) = model.Estep(parameters).OrThrow();

        static double Density(double x) => (0.3 * Exp(-x * x / 2) + 0.7 * Exp(-(x - 4) * (x - 4) / 2)) / Sqrt(2 * PI);
        var ofMixture = y.CountBy(x => x).Sum(tally => tally.Value * Log(Density(tally.Key)));

        Near(ofMixture, logLikelihood, 1e-12 * steps);
        Near(steps - 1, MovesIn(statistics).Sum(), 1e-9 * steps);
    }

    /// <summary>The first steps point to the second state, but it cannot be left and the rest rule it out.</summary>
    [Fact]
    public void A_path_that_underflows_can_still_be_the_only_one()
    {
        double[] y = [.. Enumerable.Repeat(60.0, 3), .. Enumerable.Repeat(0.0, 200)];
        var parameters = new MarkovParameters<NormalParameters>(
            Initial: [1, 0],
            Transitions: Rows([0.5, 0.5], [0, 1]),
            States: [new(0, 1), new(60, 1)]
        );

        var decoded = HiddenMarkov.Predict(parameters, y, Family.Normal()).OrThrow();

        var ofStayingInTheFirstState = -3 * 1800 - 203 * Log(2 * PI) / 2 + 202 * Log(0.5);
        Near(ofStayingInTheFirstState, decoded.LogLikelihood, 1e-8);
    }

    [Fact]
    public void The_order_of_the_sequences_is_immaterial()
    {
        Dataset[] sequences = [.. Numbers("discoveries", "x").Chunk(27).Select(steps => (Dataset)steps)];

        static MarkovParameters<double> Estimate(IEnumerable<Dataset> all) =>
            HiddenMarkov.Create([.. all], Family.Poisson(), 2).OrThrow().Fit().Converged().Parameters;

        Assert.Equal(Estimate(sequences), Estimate(Enumerable.Reverse(sequences)));
    }

    [Fact]
    public void A_state_that_is_never_left_keeps_a_distribution_and_is_flagged()
    {
        var emitsZero = Rows([1, 0]);
        var emitsOne = Rows([0, 1]);
        var start = new MarkovParameters<ValueList<Simplex>>(
            Initial: [0.5, 0.5],
            Transitions: Rows([0.5, 0.5], [0.5, 0.5]),
            States: [emitsZero, emitsOne]
        );
        var model = HiddenMarkov.Create([Column(0, 0, 0, 1)], Family.Categorical(), 2).OrThrow();

        var fit = model.Fit(start).Converged();

        // Sorted, so that the order of the states does not matter.
        static double[] SortedAndRounded(Simplex row) => [.. row.Order().Select(x => Round(3 * x, 9) / 3)];
        var rows = fit.Parameters.Transitions.Select(SortedAndRounded).OrderBy(row => row[0]);
        double[] estimated = [1 / 3.0, 2 / 3.0];
        double[] keptFromTheStart = [0.5, 0.5];

        Assert.Equal([estimated, keptFromTheStart], rows);
        Assert.Contains(fit.Warnings, warning => warning.Message.Contains("is never left"));
    }

    [Fact]
    public void The_fit_recovers_what_was_sampled()
    {
        var truth = new MarkovParameters<NormalParameters>(
            Initial: [1, 0],
            Transitions: Rows([0.9, 0.1], [0.3, 0.7]),
            States: [new(0, 1), new(2.5, 2)]
        );
        var sample = HiddenMarkov.Sample(truth, 3000, Family.Normal(), seed: 1);
        var model = HiddenMarkov.Create([sample], Family.Normal(), 2).OrThrow();

        var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;

        // The first two are the initial distribution, which one sequence leaves without standard errors.
        foreach (var (estimate, trueValue) in Enumerable.Zip(estimates, model.Coordinates.Values(truth)).Skip(2))
            Near(trueValue, estimate.Value, 4 * estimate.StandardError.Value);
    }

    [Fact]
    public void The_discoveries_maximum_is_found_from_any_seed()
    {
        var model = HiddenMarkov.Create([Read("discoveries")], Family.Poisson(), 2).OrThrow();

        Assert.All(Enumerable.Range(1, 8), seed =>
            Near(-206.05410003, model.Fit(seed: seed).Converged().LogLikelihood, 1e-6)
        );
    }

    private static ValueList<Simplex> Rows(params double[][] rows) => [.. rows.Select(row => Simplex.Of(row))];

    private static double[] Entries(RealMatrix matrix) => matrix.AsSpan().ToArray();

    /// <summary>Every sequence of states, as the digits of the numbers below states^steps.</summary>
    private static int[][] AllPaths(int states, int steps)
    {
        int[] Digits(int number) => [.. Enumerable.Range(0, steps).Select(t => number / (int)Pow(states, t) % states)];

        return [.. Enumerable.Range(0, (int)Pow(states, steps)).Select(Digits)];
    }

    /// <summary>The probability of a path together with the Poisson counts that were observed.</summary>
    private static double JointProbability(MarkovParameters<double> parameters, int[] path, double[] y)
    {
        var probability = 1.0;
        for (var t = 0; t < path.Length; t++)
        {
            var arrival = t == 0 ? parameters.Initial : parameters.Transitions[path[t - 1]];
            var emission = double.IsNaN(y[t]) ? 1 : Poisson.PMF(parameters.States[path[t]], (int)y[t]);
            probability *= arrival[path[t]] * emission;
        }
        return probability;
    }

    private static RealVector MovesIn(LatentStatistics statistics) =>
        [.. statistics.Choices.Skip(1).SelectMany(moves => moves.As<RealVector>())];

    private static int CountMoves(int[] path, int from, int to) =>
        Enumerable.Range(1, path.Length - 1).Count(t => path[t - 1] == from && path[t] == to);
}
