namespace EmFunctional.Cli;

/// <summary>The tables and the chart in which the candidates of a search are compared.</summary>
internal static class MixtureCriteria
{
    /// <summary>A chart of up to this many scores shows them all.</summary>
    private const int FewScores = 20;

    /// <summary>A fuller one reaches this many times as far above the best score as the median is.</summary>
    private const double MedianGapsShown = 4;

    public static Section OfBest<T>(MixtureCandidate<T> best)
    {
        (string Field, object? Value)[] cells = [.. Description(best), .. Scores(best)];
        string[] fields = [.. cells.Select(cell => cell.Field)];
        return Section.OfOneRow(
            "criteria",
            "Criteria (smaller is better)",
            fields,
            [.. cells.Select(cell => cell.Value)]
        );
    }

    public static Section OfAll<T>(ValueList<MixtureCandidate<T>> ranked)
    {
        static (string Field, object? Value)[] Cells(MixtureCandidate<T> candidate) =>
            [
                .. Description(candidate),
                ("status", SizeOptions.StatusWord(candidate.Fit)),
                ("logLikelihood", candidate.Fit.LogLikelihood),
                .. Scores(candidate),
            ];

        string[] fields = [.. Cells(ranked[0]).Select(cell => cell.Field)];
        var rows = ranked.Select(candidate => Cells(candidate).Select(cell => cell.Value).ToArray());
        return new("candidates", "Candidates, best first", fields, [.. rows]);
    }

    /// <summary>
    /// The criterion against the number of components, with a line for each structure. The scores of fits that broke
    /// down or are spurious mean nothing, and are left out.
    /// </summary>
    public static Figure Chart<T>(ValueList<MixtureCandidate<T>> ranked, Criterion criterion)
    {
        var acronym = criterion.Acronym();
        var plot = new Plot("components", acronym);
        (double X, double Y) Point(MixtureCandidate<T> candidate) =>
            (candidate.Model.Components, IsSound(candidate) ? candidate[criterion] : double.NaN);

        var byStructure = ranked
            .GroupBy(candidate => candidate.Model.Family.Structure)
            .OrderBy(group => group.Key)
            .ToArray();
        foreach (var (index, group) in byStructure.Index())
        {
            var name = byStructure.Length > 1 ? Families.Word(group.Key) : null;
            plot.AddMarkedLine(group.Select(Point).OrderBy(point => point.X), index, name);
        }
        plot.AddRing(Point(ranked[0]));
        plot.UseWholeNumbersAcross();

        // A structure that suits the data badly would flatten all the others, so it is left to run off the top.
        double[] scores = [.. ranked.Where(IsSound).Select(candidate => candidate[criterion]).Order()];
        if (byStructure.Length > 1 && scores.Length > FewScores)
        {
            var ceiling = scores[0] + MedianGapsShown * (scores[scores.Length / 2] - scores[0]);
            if (ceiling > scores[0] && ceiling < scores[^1])
                plot.ShowHeights(scores[0], ceiling);
        }

        var by = byStructure.Length > 1 ? "size and structure" : "size";
        return plot.ToFigure($"{acronym} by {by}, where smaller is better. The ring is on the choice");
    }

    private static bool IsSound<T>(MixtureCandidate<T> candidate) => SizeOptions.IsSound(candidate.Fit);

    private static IEnumerable<(string, object?)> Description<T>(MixtureCandidate<T> candidate)
    {
        yield return ("components", candidate.Model.Components);
        if (Families.Word(candidate.Model.Family.Structure) is { } structure)
            yield return ("covariance", structure);
        yield return ("freeParameters", candidate.ParameterCount);
    }

    private static IEnumerable<(string, object?)> Scores<T>(MixtureCandidate<T> candidate) =>
        [
            ("aic", candidate[Criterion.Aic]),
            ("bic", candidate.HasBic ? candidate[Criterion.Bic] : null),
            ("icl", candidate.HasBic ? candidate[Criterion.Icl] : null),
        ];
}
