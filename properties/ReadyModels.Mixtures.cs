using MathNet.Numerics.Distributions;
using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of mixtures and hidden Markov models, each with two components.
public static partial class ReadyModels
{
    private static Mixture<T> TwoComponents<T>(Dataset data, Family<T> family) =>
        Mixture.Create(data, family, 2).OrThrow();

    private static Cases NormalMixture(CovarianceStructure structure, int columns, double missing = 0)
    {
        var cases = TableCases(
            random => ClusteredRow(random, columns, missing),
            data => TwoComponents(data, Family.Normal(structure))
        );
        return cases
            .WithSymmetry("shift and scale", ShiftAndScale, p => MapComponents(p, ShiftAndScale))
            .WithSymmetry("relabelling", rows => rows, SwapComponents);
    }

    private static Cases NormalMixtureWithPrior(CovarianceStructure structure)
    {
        var onComponents = new NormalInverseWishartPrior([2, 1], 0.5, 5, Covariance.FromDiagonal([2, 1]));
        var prior = onComponents & new DirichletPrior("weight", 2);
        return TableCases(
            random => ClusteredRow(random, columns: 2, missing: 0),
            data => TwoComponents(data, Family.Normal(structure)).WithPrior(prior)
        );
    }

    private static Cases NormalMixtureWithHeldMean()
    {
        var tables = Generators.Rows(40, 60, random => ClusteredRow(random, columns: 1, missing: 0));
        return Cases.Create(tables, rows => TwoComponents(rows, Family.Normal()).Holding("mean[1]", 0.2));
    }

    private static double[] PoissonRow(Random random) => [Poisson.Sample(random, EitherOf(random, 2, 12))];

    private static Cases PoissonMixture() => TableCases(PoissonRow, data => TwoComponents(data, Family.Poisson()));

    private static Cases PoissonMixtureWithPrior()
    {
        var prior = new GammaPrior("rate", 2, 0.5) & new DirichletPrior("weight", 3);
        return TableCases(PoissonRow, data => TwoComponents(data, Family.Poisson()).WithPrior(prior));
    }

    private static Cases ExponentialMixture()
    {
        static double[] Row(Random random) => [Exponential.Sample(random, EitherOf(random, 0.1, 4))];

        var cases = TableCases(Row, data => TwoComponents(data, Family.Exponential()));
        return cases.WithSymmetry(
            "hours for minutes",
            rows => MapCells(rows, x => x / 60),
            p => MapComponents(p, rate => 60 * rate)
        );
    }

    private static Cases BinomialMixture()
    {
        const int Trials = 12;
        static double[] Row(Random random) => [Binomial.Sample(random, EitherOf(random, 0.2, 0.7), Trials)];

        var cases = TableCases(Row, data => TwoComponents(data, Family.Binomial(Trials)));
        return cases.WithSymmetry(
            "failures for successes",
            rows => MapCells(rows, x => Trials - x),
            p => MapComponents(p, share => 1 - share)
        );
    }

    private static Cases LatentClasses()
    {
        var levels = Enumerable.Repeat<string[]>(["no", "yes"], 4);
        return TableCases(FourAnswers, data => TwoComponents(data, Family.Categorical(levels)), fewestRows: 100);
    }

    private static Cases PoissonChains()
    {
        static double[] Chain(Random random) => MarkovChain(random, state => Poisson.Sample(random, 2 + 8 * state));

        return Cases
            .FromRows(Generators.Rows(5, 8, Chain), all => HiddenMarkov.Create([.. all], Family.Poisson(), 2).OrThrow())
            .WithSymmetry("relabelling", all => all, SwapStates);
    }

    private static Cases NormalChains()
    {
        static double[] Chain(Random random) => MarkovChain(random, state => Normal.Sample(random, 4 * state, 1));

        var chains = Generators.Rows(5, 8, Chain);
        return Cases.FromRows(chains, all => HiddenMarkov.Create([.. all], Family.Normal(), 2).OrThrow());
    }

    private static MixtureParameters<T> MapComponents<T>(MixtureParameters<T> p, Func<T, T> change) =>
        p with
        {
            Components = [.. p.Components.Select(change)],
        };

    private static MixtureParameters<T> SwapComponents<T>(MixtureParameters<T> p) =>
        new(Swap(p.Weights), [p.Components[1], p.Components[0]]);

    private static MarkovParameters<T> SwapStates<T>(MarkovParameters<T> p) =>
        new(Swap(p.Initial), [Swap(p.Transitions[1]), Swap(p.Transitions[0])], [p.States[1], p.States[0]]);

    private static Simplex Swap(Simplex pair) => [pair[1], pair[0]];
}
