using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Mixtures and hidden Markov chains whose classes may be rare, alike, or have a rate of zero.</summary>
internal static class HiddenClassCases
{
    public static Case NormalMixture(Random random)
    {
        var labels = Labels(random);
        double[][] y = [.. Enumerable.Range(0, random.OneOf(1, 1, 2)).Select(_ => Measurements(random, labels))];
        return new(Case.Table("Two normal components", y), new MixtureReference(new NormalClasses(y, 2)), () =>
            Answer.Of(Mixture.Create(Dataset.FromColumns(y), Family.Normal(), 2, threads: 1), model => model)
        );
    }

    public static Case PoissonMixture(Random random)
    {
        var y = Counts(random, Labels(random));
        var components = random.OneOf(2, 2, 2, 3);
        return new(
            Case.Table($"{components} Poisson components", [y]),
            new MixtureReference(new PoissonClasses(y, components)),
            () => Answer.Of(Mixture.Create(y, Family.Poisson(), components, threads: 1), model => model)
        );
    }

    public static Case Markov(Random random)
    {
        var length = random.OneOf(15, 30, 50);
        var leaving = Awkward.Many(2, _ => random.OneOf(0.02, 0.1, 0.3, 0.95));
        var labels = new int[length * random.OneOf(1, 1, 3)];
        for (var t = 0; t < labels.Length; t++)
        {
            var previous = t % length == 0 ? random.Next(2) : labels[t - 1];
            labels[t] = random.Chance(leaving[previous]) ? 1 - previous : previous;
        }

        Case Chain<T>(double[] y, Family<T> family, Classes states)
        {
            Dataset[] sequences = [.. y.Chunk(length).Select(sequence => Dataset.FromColumns(sequence))];
            return new(
                Case.Table($"Two {family.Name} states, in sequences of {length}", [y]),
                new MarkovReference(states, length),
                () => Answer.Of(HiddenMarkov.Create(sequences, family, 2, threads: 1), model => model)
            );
        }

        if (random.Chance(0.5))
        {
            var counts = Counts(random, labels);
            return Chain(counts, Family.Poisson(), new PoissonClasses(counts, 2));
        }
        var measurements = Measurements(random, labels);
        return Chain(measurements, Family.Normal(), new NormalClasses([measurements], 2));
    }

    private static int[] Labels(Random random)
    {
        var share = random.OneOf(0.1, 0.3, 0.5);
        return [.. Enumerable.Range(0, random.OneOf(20, 40, 80)).Select(_ => random.Chance(share) ? 1 : 0)];
    }

    private static double[] Measurements(Random random, int[] labels)
    {
        double[] means = [0, random.OneOf(0, 2, 4, 8)];
        double[] deviations = [1, random.OneOf(0.3, 1, 3)];
        return random.Disguise(Array.ConvertAll(labels, k => means[k] + deviations[k] * random.Gauss()));
    }

    private static double[] Counts(Random random, int[] labels)
    {
        double[] rates = [random.OneOf(1, 3, 10), random.OneOf(1e-9, 0.3, 3, 20)];
        return Array.ConvertAll(labels, k => (double)Poisson.Sample(random, rates[k]));
    }
}
