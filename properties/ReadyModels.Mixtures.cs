using MathNet.Numerics.Distributions;
using static EmFunctional.Models.CovarianceStructure;
using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of mixtures and hidden Markov models, each with two components.
public static partial class ReadyModels
{
    /// <summary>The variances of <see cref="UnlikeClusters"/> are near 14, so this binds on the thin axes.</summary>
    private const double BindingFloor = 0.05;

    private static Mixture<T> TwoComponents<T>(Dataset data, Family<T> family) =>
        Mixture.Create(data, family, 2).OrThrow();

    /// <summary>The structures that have no word of their own, and what can be added to any structure.</summary>
    private static Dictionary<string, Cases> CovarianceStructures()
    {
        var cases = new Dictionary<string, Cases>();
        foreach (var structure in Family.AllStructures)
        {
            var family = Family.Normal(structure);
            cases[$"mixture, {structure.Code()} with a floor"] = FlooredMixture(family.WithMinVariance(BindingFloor));
            if (structure is VII or VVI or EEE or VVV)
                continue;

            cases[$"mixture, {structure.Code()}"] = NormalMixture(family, UnlikeClusters);
            cases[$"mixture, {structure.Code()} with prior"] = RelabelledOnly(family, model =>
                model.WithPrior(WeakPrior)
            );
        }

        cases["mixture, VEV with missing values"] = NormalMixture(Family.Normal(VEV), random =>
            ClusteredRow(random, 2, missing: 0.2)
        );
        cases["mixture, EVI with missing values"] = NormalMixture(Family.Normal(EVI), random =>
            ClusteredRow(random, 2, missing: 0.2)
        );
        cases["mixture, VEE in one column"] = NormalMixture(VEE, columns: 1);
        cases["mixture, EVE with its volume held"] = RelabelledOnly(Family.Normal(EVE), model =>
            model.Holding("volume", 1.3)
        );
        cases["mixture, VVV with a floor and prior"] = RelabelledOnly(
            Family.Normal().WithMinVariance(BindingFloor),
            model => StartedWide(model).WithPrior(WeakPrior)
        );

        // Noise has its density outside its box too, so no simulation can follow that likelihood exactly.
        cases["mixture, noise"] = NormalMixture(Family.Normal().WithNoise(), random => RowOrClutter(random, missing: 0))
            .Without(Law.Simulation);
        cases["mixture, VEI with noise and missing values"] = NormalMixture(Family.Normal(VEI).WithNoise(), random =>
                RowOrClutter(random, missing: 0.2)
            )
            .Without(Law.Simulation);
        return cases;
    }

    private static Prior WeakPrior =>
        new NormalInverseWishartPrior([2, 1], 0.5, 5, Covariance.FromDiagonal([2, 1]))
        & new DirichletPrior("weight", 2);

    /// <summary>Three columns from one of two clusters, which differ in volume, shape and orientation.</summary>
    private static double[] UnlikeClusters(Random random)
    {
        var z = Array.ConvertAll([0, 1, 2], _ => Normal.Sample(random, 0, 1));
        if (random.Next(2) == 0)
            return [2 * z[0], z[0] + z[1], 0.5 * z[2]];
        return [7 + 0.6 * z[0], 7 + z[1] - z[2], 7 + 2 * z[2]];
    }

    /// <summary>Two columns, where one row in five is spread evenly over a wide square.</summary>
    private static double[] RowOrClutter(Random random, double missing)
    {
        if (random.Next(5) > 0)
            return ClusteredRow(random, columns: 2, missing);
        return [30 * random.NextDouble() - 13, 30 * random.NextDouble() - 13];
    }

    private static Cases NormalMixture(CovarianceStructure structure, int columns, double missing = 0) =>
        NormalMixture(Family.Normal(structure), random => ClusteredRow(random, columns, missing));

    private static Cases<double[][], MixtureParameters<NormalParameters>, LatentStatistics> NormalMixture(
        Family<NormalParameters> family,
        Func<Random, double[]> row
    ) =>
        TableCases(row, data => TwoComponents(data, family))
            .WithSymmetry("shift and scale", ShiftAndScale, ShiftAndScale)
            .WithSymmetry("relabelling", rows => rows, SwapComponents);

    private static Cases FlooredMixture(Family<NormalParameters> family) =>
        TableCases(UnlikeClusters, data => StartedWide(TwoComponents(data, family)))
            .WithSymmetry("shift and scale", ShiftAndScale, ShiftAndScale)
            .WithSymmetry("relabelling", rows => rows, SwapComponents);

    /// <summary>
    /// Runs begin from wider covariances, and reach a floor by themselves. The laws take slopes on both sides of a
    /// start, and a floor has only one.
    /// </summary>
    private static Model<MixtureParameters<NormalParameters>, LatentStatistics> StartedWide(
        Mixture<NormalParameters> model
    )
    {
        static NormalParameters Widened(NormalParameters p) =>
            p with
            {
                Covariance = Covariance.FromMatrix(4 * p.Covariance.Matrix).OrThrow(),
            };

        return model.WithStarts((index, seed) => model.Start(index, seed).Map(p => MapComponents(p, Widened)));
    }

    /// <summary>A prior or a hold fixes the units, so only the labels are free.</summary>
    private static Cases RelabelledOnly(
        Family<NormalParameters> family,
        Func<Mixture<NormalParameters>, Model<MixtureParameters<NormalParameters>, LatentStatistics>> constrain
    ) =>
        TableCases(random => UnlikeClusters(random)[..2], data => constrain(TwoComponents(data, family)))
            .WithSymmetry("relabelling", rows => rows, SwapComponents);

    private static MixtureParameters<NormalParameters> ShiftAndScale(MixtureParameters<NormalParameters> p)
    {
        var moved = MapComponents(p, ShiftAndScale);
        if (p.Noise is not var (share, corner, edges))
            return moved;

        var scale = ShiftAndScale(1) - ShiftAndScale(0);
        return moved with { Noise = new(share, [.. corner.Select(ShiftAndScale)], scale * edges) };
    }

    private static Cases NormalMixtureWithPrior(CovarianceStructure structure) =>
        TableCases(
            random => ClusteredRow(random, columns: 2, missing: 0),
            data => TwoComponents(data, Family.Normal(structure)).WithPrior(WeakPrior)
        );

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
        new(Swap(p.Weights), [p.Components[1], p.Components[0]], p.Noise)
        {
            LogOdds = p.LogOdds is null ? null : [-p.LogOdds[0]],
        };

    private static MarkovParameters<T> SwapStates<T>(MarkovParameters<T> p) =>
        new(Swap(p.Initial), [Swap(p.Transitions[1]), Swap(p.Transitions[0])], [p.States[1], p.States[0]]);

    private static Simplex Swap(Simplex pair) => [pair[1], pair[0]];
}
