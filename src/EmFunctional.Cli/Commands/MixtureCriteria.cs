namespace EmFunctional.Cli;

/// <summary>The tables of AIC, BIC and ICL by which mixtures of different sizes are compared.</summary>
/// <param name="data">The rows that were fitted.</param>
/// <param name="fittedModel">A number of components → the model as it was fitted, with its holds.</param>
internal sealed class MixtureCriteria<T>(
    Dataset data,
    Func<int, Model<MixtureParameters<T>, MixtureStatistics>> fittedModel
)
{
    private readonly double rows = data.Weights?.Sum() ?? data.RowCount;

    public Section OfBest(MixtureCandidate<T> best)
    {
        string[] fields = ["components", "aic", "bic", "icl"];
        object?[] row = [best.Model.Components, .. Scores(best)];
        return Section.OfOneRow("criteria", "Criteria (smaller is better)", fields, row);
    }

    public Section OfAll(IEnumerable<MixtureCandidate<T>> ranked)
    {
        object?[] Row(MixtureCandidate<T> candidate) =>
            [candidate.Model.Components, StatusWord(candidate), candidate.Fit.LogLikelihood, .. Scores(candidate)];

        string[] fields = ["components", "status", "logLikelihood", "aic", "bic", "icl"];
        return new("candidates", "Candidates, best first", fields, [.. ranked.Select(Row)]);
    }

    private static string StatusWord(MixtureCandidate<T> candidate)
    {
        var isSpurious = candidate.Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious);
        return isSpurious && candidate.Fit.Failure is null ? "spurious" : Outcome.Word(candidate.Fit.Status);
    }

    /// <summary>A candidate's own scores count every parameter, so they are redone without those held.</summary>
    private object?[] Scores(MixtureCandidate<T> candidate)
    {
        var model = fittedModel(candidate.Model.Components);
        var aic = model.Aic(candidate.Fit);

        // BIC and ICL need the number of rows, which shares do not give.
        if (rows <= 1 || candidate.Fit.Warnings.Any(warning => warning.Kind == WarningKind.Weights))
            return [aic, null, null];

        var bic = model.Bic(candidate.Fit, rows);
        var entropyPenalty = candidate[Criterion.Icl] - candidate[Criterion.Bic];
        return [aic, bic, bic + entropyPenalty];
    }
}
