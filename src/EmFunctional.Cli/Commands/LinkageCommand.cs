using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit linkage.</summary>
internal static class LinkageCommand
{
    private static readonly Option<string> Counts = Options.Value(
        "--counts",
        "a,b,c,d",
        "The counts of ab, Ab, aB and AB."
    );

    private static readonly Option<string> Prior = Options.Value(
        "--prior",
        "a,b",
        "Find the posterior mode under a Beta prior."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "linkage",
            Summary: "Genetic linkage from four phenotype counts.",
            Example: "--counts 34,18,20,125",
            Files: [],
            Options: [Counts, Prior, .. Options.Fitting, .. Options.Sampling],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var counts = Phenotypes.ReadCounts(arguments, Counts);
        Model<double, LinkageStatistics> model = Linkage.Create(counts).OrThrow();
        if (Phenotypes.ReadShapes(arguments, Prior, count: 2) is [var a, var b])
            model = model.WithPrior(new BetaPrior("lambda", a, b));

        var job = new Job<double, LinkageStatistics>(model, "Genetic linkage", Settings: [])
        {
            SamplingPrior = () => new BetaPrior("lambda", 1, 1),
            Figures = lambda => [Picture(lambda, counts)],
        };
        return Fitting.Run(arguments, job);
    }

    private static Figure Picture(double lambda, double[] counts)
    {
        double[] probabilities = [lambda / 4, (1 - lambda) / 4, (1 - lambda) / 4, (2 + lambda) / 4];
        return Phenotypes.ObservedAndExpected(["ab", "Ab", "aB", "AB"], counts, probabilities);
    }
}
