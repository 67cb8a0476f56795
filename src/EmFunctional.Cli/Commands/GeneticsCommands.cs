using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit linkage and emfit abo.</summary>
internal static class GeneticsCommands
{
    private static readonly Option<string> LinkageCounts = Options.Value(
            "--counts",
            "a,b,c,d",
            "The counts of ab, Ab, aB and AB."
        ),
        AboCounts = Options.Value("--counts", "a,b,c,d", "The counts of the blood groups A, B, AB and O."),
        Beta = Options.Value("--prior", "a,b", "Find the posterior mode under a Beta prior."),
        Dirichlet = Options.Value("--prior", "a,b,o", "Find the posterior mode under a Dirichlet prior.");

    public static CommandDefinition Linkage =>
        new(
            "linkage",
            "Genetic linkage from four phenotype counts.",
            "--counts 34,18,20,125",
            [],
            [LinkageCounts, Beta, .. Options.Fitting, .. Options.Sampling],
            arguments =>
            {
                var counts = Counts(arguments, LinkageCounts);
                var model = Models.Linkage.Create(counts).OrThrow();
                return Fitting.Run(
                    arguments,
                    new Job<double, LinkageStatistics>(
                        Shapes(arguments, Beta, 2) is [var a, var b]
                            ? model.WithPrior(new BetaPrior("lambda", a, b))
                            : model,
                        "Genetic linkage",
                        [],
                        4
                    )
                    {
                        SamplingPrior = () => new BetaPrior("lambda", 1, 1),
                        Figures = lambda =>
                            [
                                Cells(
                                    ["ab", "Ab", "aB", "AB"],
                                    counts,
                                    [lambda / 4, (1 - lambda) / 4, (1 - lambda) / 4, (2 + lambda) / 4]
                                ),
                            ],
                    }
                );
            }
        );

    public static CommandDefinition Abo =>
        new(
            "abo",
            "ABO allele frequencies by gene counting.",
            "--counts 186,38,13,284",
            [],
            [AboCounts, Dirichlet, .. Options.Fitting, .. Options.Sampling],
            arguments =>
            {
                var counts = Counts(arguments, AboCounts);
                var model = GeneCounting.Abo(counts).OrThrow();
                return Fitting.Run(
                    arguments,
                    new Job<Simplex, RealVector>(
                        Shapes(arguments, Dirichlet, 3) is { } alpha
                            ? model.WithPrior(new DirichletPrior("frequency", alpha))
                            : model,
                        "ABO gene counting",
                        [],
                        4
                    )
                    {
                        SamplingPrior = () => new DirichletPrior("frequency", 1),
                        Figures = p =>
                            [
                                Cells(
                                    ["A", "B", "AB", "O"],
                                    counts,
                                    [p[0] * (p[0] + 2 * p[2]), p[1] * (p[1] + 2 * p[2]), 2 * p[0] * p[1], p[2] * p[2]]
                                ),
                            ],
                    }
                );
            }
        );

    private static double[] Counts(Arguments arguments, Option<string> option) =>
        arguments.Numbers(option) ?? throw Arguments.Absent(option);

    private static double[]? Shapes(Arguments arguments, Option<string> option, int count) =>
        arguments.Numbers(option) is not { } shapes ? null
        : shapes.Length == count && shapes.All(shape => shape > 0) ? shapes
        : throw arguments.Wrong(option, $"{count} positive numbers");

    private static Figure Cells(string[] names, double[] counts, double[] probabilities) =>
        new Plot("phenotype", "count", names)
            .Boxes(counts.Select((count, j) => (j - 0.35, 0.0, j + 0.35, count)), Plot.Pale)
            .Dots(probabilities.Select((p, j) => ((double)j, p * counts.Sum())), Plot.Colour(0), 6)
            .ToFigure("Observed counts as bars, and expected ones as dots");
}
