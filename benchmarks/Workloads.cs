using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Endless runs of plain EM on seeded data, to be advanced an iteration at a time.</summary>
public static class Workloads
{
    public static Dataset Clusters(int rows, int columns, int components, long seed = 1)
    {
        var (random, fixedCentres) = (new Seed(seed).CreateRandom(), new Seed(0).CreateRandom());
        var centres = RealMatrix.Generate(components, columns, (_, _) =>
            Normal.Sample(fixedCentres, 0, 3 / Math.Sqrt(columns))
        );
        return Dataset.FromColumns(
            Enumerable
                .Range(0, columns)
                .Select(j =>
                    Enumerable.Range(0, rows).Select(i => Normal.Sample(random, centres[i % components, j], 1))
                )
        );
    }

    public static Func<bool> Mixture(int rows, int columns, int components) =>
        Run(Models.Mixture.Create(Clusters(rows, columns, components), Family.Normal(), components).OrThrow());

    public static Func<bool> Student(int rows) =>
        Run(
            MultivariateStudent
                .Create(StudentT.Samples(new Seed(1).CreateRandom(), 27, 3, 5).Take(rows).ToArray(), 5)
                .OrThrow()
        );

    public static Func<bool> Incomplete(int rows, int columns)
    {
        var (data, random) = (Clusters(rows, columns, 5), new Seed(2).CreateRandom());
        return Run(
            MultivariateNormal
                .Create(
                    Dataset.FromRows(
                        Enumerable
                            .Range(0, rows)
                            .Select(i => data.Row(i).Select(x => random.NextDouble() < 0.1 ? double.NaN : x).ToArray())
                    )
                )
                .OrThrow()
        );
    }

    public static Func<bool> Markov(int steps) =>
        Run(
            HiddenMarkov
                .Create(
                    [
                        .. Normal
                            .Samples(new Seed(1).CreateRandom(), 0, 1)
                            .Take(steps)
                            .Select((noise, t) => noise + 2 * new Seed(t / 10).Split(0).CreateRandom().Next(4))
                            .Chunk(steps / 100)
                            .Select(own => (Dataset)own),
                    ],
                    Family.Normal(),
                    4
                )
                .OrThrow()
        );

    public static Func<bool> Scanner(int size)
    {
        var system = LinearOperator.ParallelBeam(size, size);
        return Run(
            Tomography
                .Create(system, system.Project(RealVector.Generate(system.Pixels, i => 1 + i / size / 16 % 3)))
                .OrThrow()
        );
    }

    private static Func<bool> Run<TParams, TStats>(Model<TParams, TStats> model)
    {
        var states = model.Iterate(model.Start().OrThrow()).GetEnumerator();
        return () =>
            states.MoveNext() && states.Current.Status is null
                ? true
                : throw new InvalidOperationException($"The run ended: {states.Current.Failure}");
    }
}
