using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>What linkage and abo share: counts of four phenotypes, and a prior given by its shapes.</summary>
internal static class Phenotypes
{
    public const int Count = 4;

    /// <summary>Under a half, which leaves a gap between neighbouring bars.</summary>
    private const double HalfBarWidth = 0.35;

    public static double[] ReadCounts(Arguments arguments, Option<string> option) =>
        arguments.Numbers(option) ?? throw Arguments.Absent(option);

    /// <summary>The shapes of a Beta or Dirichlet prior, or null if none was asked for.</summary>
    public static double[]? ReadShapes(Arguments arguments, Option<string> option, int count)
    {
        if (arguments.Numbers(option) is not { } shapes)
            return null;

        if (shapes.Length != count || !shapes.All(shape => shape > 0))
            throw arguments.Wrong(option, $"{count} positive numbers");

        return shapes;
    }

    public static Figure ObservedAndExpected(string[] names, double[] counts, double[] probabilities)
    {
        var total = counts.Sum();
        var observed = counts.Select((count, j) => new Plot.Box(j - HalfBarWidth, 0, j + HalfBarWidth, count));
        var expected = probabilities.Select((probability, j) => ((double)j, probability * total));

        var plot = new Plot("phenotype", "count", names);
        plot.AddBoxes(observed, Plot.Pale);
        plot.AddDots(expected, Plot.Colour(0), size: 6);
        return plot.ToFigure("Observed counts as bars, and expected ones as dots");
    }
}
