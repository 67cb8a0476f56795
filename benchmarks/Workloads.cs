using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Endless runs of plain EM on seeded data, to be advanced an iteration at a time.</summary>
public static class Workloads
{
    /// <summary>Unit normal clusters, whose centres are about as far apart in any number of columns.</summary>
    public static Dataset Clusters(int rows, int columns, int components, long seed = 1)
    {
        var centreRandom = new Seed(0).CreateRandom();
        var spread = 3 / Math.Sqrt(columns);
        var centres = RealMatrix.Generate(components, columns, (_, _) => Normal.Sample(centreRandom, 0, spread));

        var random = new Seed(seed).CreateRandom();
        IEnumerable<double> Column(int j) =>
            Enumerable.Range(0, rows).Select(i => Normal.Sample(random, centres[i % components, j], 1));

        return Dataset.FromColumns(Enumerable.Range(0, columns).Select(Column));
    }

    public static Func<bool> Mixture(int rows, int columns, int components)
    {
        var data = Clusters(rows, columns, components);
        return Run(Models.Mixture.Create(data, Family.Normal(), components).OrThrow());
    }

    public static Func<bool> Student(int rows)
    {
        var values = StudentT.Samples(new Seed(1).CreateRandom(), 27, 3, 5).Take(rows).ToArray();
        return Run(MultivariateStudent.Create(values, degreesOfFreedom: 5).OrThrow());
    }

    /// <summary>A tenth of the cells are missing, completely at random.</summary>
    public static Func<bool> Incomplete(int rows, int columns)
    {
        var complete = Clusters(rows, columns, components: 5);
        var random = new Seed(2).CreateRandom();
        double[] WithHoles(int i) => [.. complete.Row(i).Select(x => random.NextDouble() < 0.1 ? double.NaN : x)];

        var data = Dataset.FromRows(Enumerable.Range(0, rows).Select(WithHoles));
        return Run(MultivariateNormal.Create(data).OrThrow());
    }

    /// <summary>A hundred sequences, whose state is drawn anew every ten steps.</summary>
    public static Func<bool> Markov(int steps)
    {
        const int States = 4;
        static int StateAt(int t) => new Seed(t / 10).Split(0).CreateRandom().Next(States);

        var noise = Normal.Samples(new Seed(1).CreateRandom(), 0, 1).Take(steps);
        var values = noise.Select((error, t) => error + 2 * StateAt(t));
        var sequences = values.Chunk(steps / 100).Select(sequence => (Dataset)sequence);
        return Run(HiddenMarkov.Create([.. sequences], Family.Normal(), States).OrThrow());
    }

    /// <summary>An image of horizontal stripes, 16 pixels high and of three activities.</summary>
    public static Func<bool> Scanner(int size)
    {
        var system = LinearOperator.ParallelBeam(size, size);
        var image = RealVector.Generate(system.Pixels, pixel => 1 + pixel / size / 16 % 3);
        return Run(Tomography.Create(system, system.Project(image)).OrThrow());
    }

    private static Func<bool> Run<TParams, TStats>(Model<TParams, TStats> model)
    {
        var states = model.Iterate(model.Start().OrThrow()).GetEnumerator();
        return () =>
        {
            if (!states.MoveNext() || states.Current.Status is not null)
                throw new InvalidOperationException($"The run ended: {states.Current.Failure}");
            return true;
        };
    }
}
