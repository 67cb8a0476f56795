using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>How often the 95% intervals hold the truth, over seeded simulations.</summary>
public static class Coverage
{
    /// <summary>Enough to measure a coverage of 95% to half a percentage point.</summary>
    private const int Replicates = 2000;

    public static void Print()
    {
        var monteCarloError = 100 * Math.Sqrt(0.95 * 0.05 / Replicates);
        Console.WriteLine($"| Model | Failed fits | Coverage of each parameter, %, ± {monteCarloError:F1} |");
        Console.WriteLine("|---|---|---|");

        TwoNormals();
        MissingAtRandom();
        Student();
    }

    private static void TwoNormals()
    {
        var truth = new MixtureParameters<NormalParameters>([0.35, 0.65], [new(0, 1), new(4, 1.5)]);
        PrintRow("Two normals, n = 500", truth, seed =>
        {
            var data = Mixture.Sample(truth, 500, Family.Normal(), seed);
            return Mixture.Create(data, Family.Normal(), 2).OrThrow();
        });
    }

    private static void MissingAtRandom()
    {
        double[,] covariance =
        {
            { 1, 0.6 },
            { 0.6, 2 },
        };
        var truth = new NormalParameters([0, 1], Covariance.FromMatrix(covariance).OrThrow());

        double[] DrawRow(Random random)
        {
            var row = Draw.Normal(random, truth.Mean, truth.Covariance);
            return [row[0], row[0] > 0.5 ? double.NaN : row[1]];
        }

        const string Name = "Bivariate normal, n = 300, second column missing where the first exceeds 0.5";
        PrintRow(Name, truth, seed => MultivariateNormal.Create(Draws(300, seed, DrawRow)).OrThrow());
    }

    private static void Student()
    {
        PrintRow("t with ν estimated, n = 1,000", new StudentParameters(27, 13, 5), seed =>
        {
            var values = Draws(1000, seed, random => StudentT.Sample(random, 27, Math.Sqrt(13), 5));
            return MultivariateStudent.Create(values).OrThrow();
        });
    }

    private static T[] Draws<T>(int count, Seed seed, Func<Random, T> draw)
    {
        var random = seed.CreateRandom();
        return [.. Enumerable.Range(0, count).Select(_ => draw(random))];
    }

    private static void PrintRow<TParams, TStats>(
        string name,
        TParams truth,
        Func<Seed, Model<TParams, TStats>> simulate
    )
    {
        var successes = Enumerable
            .Range(0, Replicates)
            .AsParallel()
            .Select(replicate => simulate(new Seed(1).Split(replicate)))
            .Select(model => model.Fit(starts: 1).Bind(fit => model.StandardErrors(fit)))
            .Rights()
            .ToArray();

        var coordinates = simulate(0).Coordinates;
        string Cell(double trueValue, int i)
        {
            var estimates = successes.Select(errors => errors.Estimates[i]);
            var covering = estimates.Count(estimate => estimate.Lower <= trueValue && trueValue <= estimate.Upper);
            return $"{coordinates.Names(truth)[i]} {100.0 * covering / successes.Length:F1}";
        }

        var cells = coordinates.Values(truth).Select(Cell);
        Console.WriteLine($"| {name} | {Replicates - successes.Length} | {string.Join("; ", cells)} |");
    }
}
