using LanguageExt;
using static EmFunctional.Benchmarks.Awkward;

namespace EmFunctional.Benchmarks;

/// <summary>How often the default bootstrap test calls for one more normal component, at the level of 5%.</summary>
internal static class SizeTests
{
    /// <summary>Enough to measure a level to about one in a hundred.</summary>
    private const int DataSets = 500;

    /// <summary>The fewest with which a p-value can be 5%. The level does not depend on their number.</summary>
    private const int Replicates = 19;

    private const double Level = 0.05;

    /// <summary>That level and two standard errors of its measurement.</summary>
    private const double MostRejected = 0.07;

    private const int Rows = 150;

    public static bool Judge()
    {
        Conclusions.PrintHeader("The means of the data, with unit variances", "Test", "Failed", "Rejected, %");
        bool[] met = [Rejected([0], size: 1) <= MostRejected, Rejected([0, 4], size: 2) <= MostRejected];

        // Here the smaller mixture is false, so these show the power.
        Rejected([0, 3], size: 1);
        Rejected([0, 4, 8], size: 2);
        return met.All(own => own);
    }

    private static double Rejected(double[] means, int size)
    {
        var tests = Conclusions
            .Simulate(DataSets, seed =>
            {
                var random = seed.CreateRandom();
                var values = Many(Rows, _ => means[random.Next(means.Length)] + random.Gauss());
                return Test(Dataset.FromColumns(values), size, seed.Split(1));
            })
            .Rights()
            .ToArray();

        var rejected = (double)tests.Count(test => test.PValue <= Level) / tests.Length;
        var failed = DataSets - tests.Length;
        Console.WriteLine(
            $"| {string.Join(", ", means)} | {size} against {size + 1} | {failed} | {100 * rejected:F1} |"
        );
        return rejected;
    }

    private static Either<EmError, BootstrapLikelihoodRatio> Test(Dataset data, int size, Seed seed) =>
        from smaller in Mixture.Create(data, Family.Normal(), size, threads: 1)
        from larger in Mixture.Create(data, Family.Normal(), size + 1, threads: 1)
        from low in smaller.Fit()
        from high in larger.Fit()
        from test in BootstrapLikelihoodRatio.Test(smaller, low, larger, high, Replicates, seed: seed, threads: 1)
        select test;
}
