using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>What --weights-are says, and the note of how weights were taken where it says nothing.</summary>
internal static class WeightOptions
{
    /// <param name="arguments">The options.</param>
    /// <param name="column">The option that names the column of weights.</param>
    public static WeightKind? Kind(Arguments arguments, Option<string> column)
    {
        if (arguments.Choice(Options.WeightsAre, "counts", "sampling") is not { } word)
            return null;
        if (!arguments.Has(column))
            throw new UsageException($"{Options.WeightsAre.Name} goes with {column.Name}.");
        return Enum.Parse<WeightKind>(word, ignoreCase: true);
    }

    public static void NoteSampling(Arguments arguments)
    {
        const string Note =
            "The weights are not whole numbers, so they were taken as sampling weights, whose scale does not matter. "
            + "If they count rows, pass --weights-are counts.";
        if (!arguments.Has(Options.WeightsAre))
            arguments.Terminal.Note(Note);
    }
}
