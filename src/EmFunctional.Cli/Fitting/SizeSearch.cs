using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>Runs a library's search with each model fitted as the options ask, and reports the best.</summary>
/// <param name="arguments">The options.</param>
/// <param name="start">A fit to start from.</param>
/// <param name="plural">What the sizes count: "components", "states" or "dimensions".</param>
/// <param name="jobOf">What to fit and report for one model.</param>
internal sealed class SizeSearch<TModel, TParams, TStats>(
    Arguments arguments,
    SavedFile? start,
    string plural,
    Func<TModel, Job<TParams, TStats>> jobOf
)
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>Each model keeps its own fitting, which has the history that the winner's report needs.</summary>
    private readonly Dictionary<TModel, Fitting<TParams, TStats>> fittings = [];

    public Criterion Criterion { get; init; } = SizeOptions.Criterion(arguments);

    /// <summary>Whether the model has memberships, without which ICL is not worth a column.</summary>
    public bool HasIcl { get; init; } = true;

    /// <summary>Whether the tables give each model's covariance structure.</summary>
    public bool ShowsStructure { get; init; }

    /// <summary>The candidates that a function gets from the search, best first.</summary>
    public Either<EmError, ValueList<Candidate<TModel, TParams>>> Rank(
        Func<Search<TModel, TParams, TStats>, Either<EmError, ValueList<Candidate<TModel, TParams>>>> among
    )
    {
        Model<TParams, TStats> Constrain(TModel model) => (fittings[model] = new(arguments, jobOf(model), start)).Model;

        var search = new Search<TModel, TParams, TStats>(Criterion, Constrain, arguments.Threads)
        {
            Fit = (model, hopeless) => fittings.Values.First(fitting => fitting.Model == model).Fit(hopeless),
            Seed = arguments.Seed,
            Progress = share => arguments.Terminal.Progress.Show($"choice of {plural}", "short runs", share),
            Cancellation = arguments.Terminal.Cancellation,
        };
        return among(search);
    }

    /// <summary>One size, ready for the bootstrap test.</summary>
    public FittedSize<TParams, TStats> ForTest(Candidate<TModel, TParams> candidate) =>
        new(candidate.Size, fittings[candidate.Model], candidate.Fit, Criteria(candidate));

    /// <summary>Reports the best, and returns the exit status.</summary>
    /// <param name="ranked">The candidates, best first.</param>
    /// <param name="isChoice">Whether more than one model was asked for.</param>
    public int Finish(ValueList<Candidate<TModel, TParams>> ranked, bool isChoice)
    {
        var best = ranked[0];
        var winner = fittings[best.Model];
        if (best.Fit.Status == Status.Unavailable)
            return winner.Finish(best.Fit);
        if (!isChoice)
            return winner.Finish(best.Fit, Criteria(best));

        var chosen = $"chosen by {Criterion.Acronym()}";
        int[] sizes = [.. ranked.Select(own => own.Size)];
        arguments.Terminal.Note(
            best.Size > 1 && ranked.DistinctBy(StructureOf).Count() > 1
                ? $"{StructureOf(best)} with {best.Size} {plural} was {chosen}, among {ranked.Count} models."
                : $"{SizeOptions.Subject(best.Size, plural)} {chosen}, from {sizes.Min()} to {sizes.Max()}."
        );

        var scores = ranked
            .Where(own => HasNoise(own) == HasNoise(best))
            .Select(own => (StructureOf(own), own.Size, own.IsSound ? own[Criterion] + own.Allowance : double.NaN));
        return winner.Finish(best.Fit, [Criteria(best), Candidates(ranked)], () =>
            [CriterionPlot.Of([.. scores], plural, Criterion.Acronym())]
        );
    }

    private bool HasNoise(Candidate<TModel, TParams> candidate) =>
        fittings[candidate.Model].Job.Settings.GetValueOrDefault("noise") is ["uniform"];

    private string? StructureOf(Candidate<TModel, TParams> candidate) =>
        ShowsStructure ? fittings[candidate.Model].Job.Settings.One("covariance") : null;

    private (string Field, object? Value)[] Cells(
        Candidate<TModel, TParams> candidate,
        params (string, object?)[] ofFit
    )
    {
        (string, object?)[] structure = ShowsStructure ? [("covariance", StructureOf(candidate))] : [];
        Criterion[] shown = HasIcl ? [Criterion.Aic, Criterion.Bic, Criterion.Icl] : [Criterion.Aic, Criterion.Bic];
        var scores = shown.Select((string, object?) (by) => (by.ToString().ToLowerInvariant(), candidate.Score(by)));
        return
        [
            (plural, candidate.Size),
            .. structure,
            ("freeParameters", candidate.ParameterCount),
            .. ofFit,
            .. scores,
        ];
    }

    private Section Criteria(Candidate<TModel, TParams> best)
    {
        var cells = Cells(best);
        return Section.OfOneRow(
            "criteria",
            "Criteria (smaller is better)",
            [.. cells.Select(cell => cell.Field)],
            [.. cells.Select(cell => cell.Value)]
        );
    }

    private Section Candidates(IEnumerable<Candidate<TModel, TParams>> ranked)
    {
        static string StatusOf(Candidate<TModel, TParams> own) =>
            own is { Fit.Failure: null, IsSound: false } ? "spurious" : Outcome.Word(own.Fit.Status);

        var hasNoise = ranked.DistinctBy(HasNoise).Count() > 1;
        var hasAllowance = ranked.Any(own => own.Allowance > 0);
        (string Field, object? Value)[] Row(Candidate<TModel, TParams> own)
        {
            var isScored = own.Score(Criterion.Aic) is not null;
            (string, object?)[] ofAllowance = hasAllowance
                ? [("allowance", isScored && double.IsFinite(own.Allowance) ? own.Allowance : null)]
                : [];
            (string, object?)[] ofNoise = hasNoise ? [("noise", HasNoise(own) ? "yes" : "no")] : [];
            return
            [
                .. Cells(own, ("status", StatusOf(own)), ("logLikelihood", isScored ? own.Fit.LogLikelihood : null)),
                .. ofAllowance,
                .. ofNoise,
            ];
        }

        var rows = ranked.Select(Row).ToArray();
        return new(
            "candidates",
            "Candidates, best first",
            [.. rows[0].Select(cell => cell.Field)],
            [.. rows.Select(row => row.Select(cell => cell.Value).ToArray())]
        );
    }
}
