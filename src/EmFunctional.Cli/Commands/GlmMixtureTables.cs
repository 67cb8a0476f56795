namespace EmFunctional.Cli;

/// <summary>What a report on a mixture of regressions has besides its estimates and their pictures.</summary>
internal static class GlmMixtureTables
{
    public static Section Criteria(GlmMixtureCandidate best)
    {
        string[] fields = ["components", "freeParameters", "aic", "bic", "icl"];
        object?[] row = [best.Model.Components, best.ParameterCount, .. Scores(best)];
        return Section.OfOneRow("criteria", "Criteria (smaller is better)", fields, row);
    }

    public static Section Candidates(IEnumerable<GlmMixtureCandidate> ranked)
    {
        static object?[] Row(GlmMixtureCandidate own) =>
            [own.Model.Components, own.ParameterCount, StatusWord(own), own.Fit.LogLikelihood, .. Scores(own)];

        string[] fields = ["components", "freeParameters", "status", "logLikelihood", "aic", "bic", "icl"];
        return new("candidates", "Candidates, best first", fields, [.. ranked.Select(Row)]);
    }

    /// <summary>The scores of fits that broke down or are spurious mean nothing, and are left out.</summary>
    public static Figure Chart(ValueList<GlmMixtureCandidate> ranked, Criterion criterion)
    {
        (double X, double Y) Point(GlmMixtureCandidate candidate)
        {
            var isSound = candidate.Fit.Failure is null && !IsSpurious(candidate);
            return (candidate.Model.Components, isSound ? candidate[criterion] : double.NaN);
        }

        var acronym = criterion.ToString().ToUpperInvariant();
        var plot = new Plot("components", acronym);
        plot.AddMarkedLine(ranked.Select(Point).OrderBy(point => point.X), index: 0, name: null);
        plot.AddRing(Point(ranked[0]));
        plot.UseWholeNumbersAcross();
        return plot.ToFigure($"{acronym} by size, with a ring on the choice. Smaller is better");
    }

    /// <summary>Each component's expected rows, and those for which it is the likeliest; if that can be said.</summary>
    public static IEnumerable<Section> Sizes(GlmMixtureParameters parameters, GlmData data)
    {
        if (!GlmMixture.Predict(parameters, data).TryGet(out var prediction, out _))
            return [];

        // A row with no trials is not fitted.
        double Weight(int row) => data.Trials?[row, 0] == 0 ? 0 : data.Response.Weights?[row] ?? 1;
        var weights = RealVector.Generate(data.Response.RowCount, Weight);

        object?[] Row(int k)
        {
            var expected = weights.Dot(prediction.Memberships.Column(k));
            var assigned = weights.Where((_, i) => prediction.Labels[i] == k).Sum();
            return [k + 1, expected / weights.Sum(), expected, assigned];
        }

        string[] fields = ["component", "share", "expectedRows", "assignedRows"];
        var rows = Enumerable.Range(0, parameters.Components.Count).Select(Row);
        return [new("sizes", "The components' sizes", fields, [.. rows])];
    }

    private static bool IsSpurious(GlmMixtureCandidate candidate) =>
        candidate.Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious);

    private static string StatusWord(GlmMixtureCandidate candidate) =>
        IsSpurious(candidate) && candidate.Fit.Failure is null ? "spurious" : Outcome.Word(candidate.Fit.Status);

    private static object?[] Scores(GlmMixtureCandidate candidate) =>
        candidate.HasBic
            ? [candidate[Criterion.Aic], candidate[Criterion.Bic], candidate[Criterion.Icl]]
            : [candidate[Criterion.Aic], null, null];
}
