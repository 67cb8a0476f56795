namespace EmFunctional.Cli;

/// <summary>A criterion against the size of a model, with a line for each structure.</summary>
internal static class CriterionPlot
{
    /// <summary>A chart of up to this many scores shows them all.</summary>
    private const int FewScores = 20;

    /// <summary>A fuller one reaches this many times as far above the best score as the median is.</summary>
    private const double MedianGapsShown = 4;

    /// <param name="ranked">The models, best first. A score that means nothing is NaN.</param>
    /// <param name="plural">What the sizes count.</param>
    /// <param name="acronym">What the scores are.</param>
    public static Figure Of((string? Structure, int Size, double Score)[] ranked, string plural, string acronym)
    {
        var plot = new Plot(plural, acronym);
        var lines = ranked.GroupBy(own => own.Structure).OrderBy(line => line.Key, StringComparer.Ordinal).ToArray();
        foreach (var (index, line) in lines.Index())
            plot.AddMarkedLine(
                line.Select(own => ((double)own.Size, own.Score)).Order(),
                index,
                lines.Length > 1 ? line.Key : null
            );
        plot.AddRing((ranked[0].Size, ranked[0].Score));
        plot.UseWholeNumbersAcross();

        // A structure that suits the data badly would flatten all the others, so it is left to run off the top.
        double[] scores = [.. ranked.Select(own => own.Score).Where(double.IsFinite).Order()];
        if (lines.Length > 1 && scores.Length > FewScores)
        {
            var ceiling = scores[0] + MedianGapsShown * (scores[scores.Length / 2] - scores[0]);
            if (ceiling > scores[0] && ceiling < scores[^1])
                plot.ShowHeights(scores[0], ceiling);
        }

        var by = lines.Length > 1 ? "size and structure" : "size";
        return plot.ToFigure($"{acronym} by {by}, where smaller is better. The ring is on the choice");
    }
}
