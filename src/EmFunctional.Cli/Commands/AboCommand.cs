using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit abo.</summary>
internal static class AboCommand
{
    private static readonly Option<string> Counts = Options.Value(
        "--counts",
        "a,b,c,d",
        "The counts of the blood groups A, B, AB and O."
    );

    private static readonly Option<string> Prior = Options.Value(
        "--prior",
        "a,b,o",
        "Find the posterior mode under a Dirichlet prior."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "abo",
            Summary: "ABO allele frequencies by gene counting.",
            Example: "--counts 186,38,13,284",
            Files: [],
            Options: [Counts, Prior, .. Options.Fitting, .. Options.Sampling],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var counts = Phenotypes.ReadCounts(arguments, Counts);
        Model<Simplex, RealVector> model = GeneCounting.Abo(counts).OrThrow();
        if (Phenotypes.ReadShapes(arguments, Prior, count: 3) is { } alpha)
            model = model.WithPrior(new DirichletPrior("frequency", alpha));

        var job = new Job<Simplex, RealVector>(model, "ABO gene counting", Settings: [])
        {
            SamplingPrior = () => new DirichletPrior("frequency", 1),
            Figures = frequencies => [Picture(frequencies, counts)],
        };
        return Fitting.Run(arguments, job);
    }

    /// <summary>The counts against those of Hardy–Weinberg equilibrium.</summary>
    private static Figure Picture(Simplex frequencies, double[] counts)
    {
        var a = frequencies[0];
        var b = frequencies[1];
        var o = frequencies[2];
        double[] probabilities = [a * (a + 2 * o), b * (b + 2 * o), 2 * a * b, o * o];
        return Phenotypes.ObservedAndExpected(["A", "B", "AB", "O"], counts, probabilities);
    }
}
