using MathNet.Numerics.Distributions;
using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of hidden Markov models whose two states are mixtures or regressions.
public static partial class ReadyModels
{
    private static Cases ChainsOfMixtures(CovarianceStructure structure)
    {
        static double[] Chain(Random random) =>
            MarkovChain(random, state => Normal.Sample(random, 12 * state + 5 * random.Next(2), 1));

        var family = HiddenMarkov.MixturesOf(Family.Normal(structure), components: 2);
        return Cases
            .FromRows(Generators.Rows(10, 14, Chain), all => HiddenMarkov.Create([.. all], family, 2).OrThrow())
            .WithSymmetry("relabelling", all => all, SwapStates);
    }

    private static Cases ChainsOfRegressions(GlmFamily family)
    {
        double[][] Chain(Random random)
        {
            double[] Step(double state)
            {
                var row = RegressionRow(family, random, isSecondGiven: _ => state == 1);
                row[ResponseColumn] = double.IsNaN(state) ? double.NaN : row[ResponseColumn];
                return row;
            }

            return Array.ConvertAll(MarkovChain(random, state => state), Step);
        }

        HiddenMarkov<GlmComponent> Create(double[][][] all) =>
            MarkovRegression
                .Create([.. all.Select(steps => RegressionData(family, steps, withConcomitant: false))], states: 2)
                .OrThrow();

        return Cases.FromRows(Generators.Rows(5, 8, Chain), Create).WithSymmetry("relabelling", all => all, SwapStates);
    }
}
