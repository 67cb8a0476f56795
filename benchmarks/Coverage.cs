using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>How often the 95% intervals hold the truth, over seeded simulations.</summary>
public static class Coverage
{
    private const int Replicates = 2000;

    public static void Print()
    {
        Console.WriteLine(
            $"| Model | Failed fits | Coverage of each parameter, %, ± {100 * Math.Sqrt(0.95 * 0.05 / Replicates):F1} |\n|---|---|---|"
        );
        var mixture = new MixtureParameters<NormalParameters>([0.35, 0.65], [new(0, 1), new(4, 1.5)]);
        Row("Two normals, n = 500", mixture, seed =>
            Mixture.Create(Mixture.Sample(mixture, 500, Family.Normal(), seed), Family.Normal(), 2).OrThrow()
        );

        var normal = new NormalParameters(
            [0, 1],
            Covariance
                .FromMatrix(
                    new[,]
                    {
                        { 1, 0.6 },
                        { 0.6, 2 },
                    }
                )
                .OrThrow()
        );
        Row("Bivariate normal, n = 300, second column missing where the first exceeds 0.5", normal, seed =>
            MultivariateNormal
                .Create(
                    Draws(300, seed, random => Draw.Normal(random, normal.Mean, normal.Covariance))
                        .Select(row => new[] { row[0], row[0] > 0.5 ? double.NaN : row[1] })
                        .ToArray()
                )
                .OrThrow()
        );

        Row("t with ν estimated, n = 1,000", new StudentParameters(27, 13, 5), seed =>
            MultivariateStudent
                .Create(Draws(1000, seed, random => StudentT.Sample(random, 27, Math.Sqrt(13), 5)))
                .OrThrow()
        );
    }

    private static T[] Draws<T>(int count, Seed seed, Func<Random, T> draw)
    {
        var random = seed.CreateRandom();
        return [.. Enumerable.Range(0, count).Select(_ => draw(random))];
    }

    private static void Row<TParams, TStats>(string name, TParams truth, Func<Seed, Model<TParams, TStats>> simulate)
    {
        var results = Enumerable
            .Range(0, Replicates)
            .AsParallel()
            .Select(r => simulate(new Seed(1).Split(r)))
            .Select(model => model.Fit(starts: 1).Bind(fit => model.StandardErrors(fit)))
            .Rights()
            .ToArray();
        var coordinates = simulate(0).Coordinates;
        var shares = coordinates
            .Values(truth)
            .Select(
                (value, i) =>
                    $"{coordinates.Names(truth)[i]} {100.0 * results.Count(errors => errors.Estimates[i].Lower <= value && value <= errors.Estimates[i].Upper) / results.Length:F1}"
            );
        Console.WriteLine($"| {name} | {Replicates - results.Length} | {string.Join("; ", shares)} |");
    }
}
