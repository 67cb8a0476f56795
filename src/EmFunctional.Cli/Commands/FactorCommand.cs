using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit factor.</summary>
internal sealed class FactorCommand(Table table, Dataset data, SavedFile? start)
{
    /// <summary>Without --dimensions, the search goes no further than this.</summary>
    private const int DefaultMostDimensions = 20;

    /// <summary>It also ends when so many sizes in a row have done worse than the best.</summary>
    private const int Patience = 2;

    /// <summary>An incomplete row costs as it does in the normal model. Complete ones are summed once.</summary>
    private const double CostOfIncompleteRow = 0.25;

    private static readonly Option<string> Dimensions = Options.Value(
        "--dimensions",
        "K|1-5",
        "The number of factors, or a range to choose from. Default: add factors while the criterion improves."
    );

    private static readonly Option<string> Rule = Options.Value(
        "--criterion",
        "bic|aic",
        "How to choose the number of factors. Default: bic."
    );

    private static readonly Option<bool> Isotropic = Options.Switch(
        "--isotropic",
        "One uniqueness for all the columns, which is probabilistic PCA."
    );

    private static readonly Option<string> Rotation = Options.Value(
        "--rotation",
        "none|varimax",
        "Also give the varimax loadings with their errors, and let predict score in that rotation. Default: none."
    );

    private static readonly Option<string> Anchors = Options.Value(
        "--anchors",
        "a,b|none",
        "A column for each factor, which loads on no later one. With none, --hold must fix the rotation."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "factor",
            Summary: "Factor analysis or probabilistic PCA, from rows that may have missing values.",
            Example: "wine.csv --dimensions 3",
            Files: [Options.File],
            Options:
            [
                Dimensions,
                Rule,
                Isotropic,
                Rotation,
                Anchors,
                Options.Columns,
                Options.Weights,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private Arguments Arguments => table.Arguments;

    private bool IsIsotropic => Arguments.Flag(Isotropic);

    private bool WantsVarimax => Arguments.Choice(Rotation, "none", "varimax") == "varimax";

    /// <summary>
    /// The rows that were left out have no values, so every other filled cell is in a row that is kept.
    /// </summary>
    private bool HasGaps => data.Names.Any(name => table.Find(name).FilledCount < table.Count);

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var columns = Array.ConvertAll(file.ChosenColumns(), file.Numeric);
        var table = file.RowsWithAny(columns);
        return new FactorCommand(table, table.Numbers(columns), SavedFile.Start(arguments)).Search();
    }

    /// <summary>Fits each number of factors, and reports the best.</summary>
    private int Search()
    {
        var anchors = GivenAnchors();
        var range = SizeOptions.Range(Arguments, Dimensions) ?? ImpliedRange(anchors);
        var (least, most) = range ?? (1, Math.Clamp(MostDimensions(), 1, DefaultMostDimensions));
        if (least < most && (anchors is not null || start is not null))
            throw new UsageException("--anchors and --start go with one number of --dimensions, not with a range.");

        var byAic = Arguments.Choice(Rule, "bic", "aic") == "aic";
        var model = table.Unwrap(FactorModel.Create(data, most, IsIsotropic, anchors, Arguments.Threads));
        if (least < most && !byAic && RowWeights.Warnings(data.Weights) is [var shares, ..])
            throw new UsageException($"BIC cannot choose the number of factors. {shares.Describe(Arguments.Wording)}");

        var ranked = new List<FactorCandidate>();
        for (var dimensions = least; dimensions <= most; dimensions++)
        {
            ranked.Add(Fit(least == most ? model : model.WithDimensions(dimensions).OrThrow()));
            ranked = [.. ranked.OrderBy(one => (one.Fit.Failure is not null, byAic ? one.Aic : one.Bic))];

            var hasPassedBest = range is null && dimensions - ranked[0].Dimensions >= Patience;
            if (hasPassedBest || Arguments.Terminal.Cancellation.IsCancellationRequested)
                break;
        }

        var best = ranked[0];
        if (least == most)
            return best.Fitting.Finish(best.Fit, FactorReport.Criteria(best));

        if (best.Dimensions == most && most < MostDimensions())
            Arguments.Terminal.Note(
                $"The best number of factors, {most}, is the most that was tried. Raise --dimensions."
            );

        Section[] sections = [FactorReport.Criteria(best), FactorReport.Candidates(ranked)];
        return best.Fitting.Finish(best.Fit, sections, leadingFigures: () => [FactorReport.Chart(ranked, byAic)]);
    }

    private FactorCandidate Fit(FactorModel model)
    {
        var settings = new Settings { ["columns"] = data.Names, ["noise"] = [IsIsotropic ? "isotropic" : "diagonal"] };
        if (WantsVarimax)
            settings["rotation"] = ["varimax"];

        var method = IsIsotropic ? "Probabilistic PCA" : "Factor analysis";
        var title = $"{method} of dimension {model.Dimensions} on {data.RowCount} rows of {data.ColumnCount} columns";
        var cost = data.ColumnCount + (HasGaps ? CostOfIncompleteRow * data.RowCount : 0);
        var job = new Job<FactorParameters, Moments>(WantsVarimax ? model.WithVarimax() : model, title, settings, cost)
        {
            Sections = parameters => FactorReport.Loadings(parameters, data.Names),
            Figures = parameters => [FactorReport.Picture(parameters)],
            QuickErrors = HasGaps || Arguments.Repeated(Options.Hold).Length > 0 ? null : model.ClosedFormErrors,
        };

        var fitting = new Fitting<FactorParameters, Moments>(Arguments, job, start);
        return new(model.Dimensions, model.SampleSize, fitting, fitting.Fit().OrThrow());
    }

    private int MostDimensions() => FactorModel.MostDimensions(data.ColumnCount, IsIsotropic);

    private string[]? GivenAnchors() =>
        Arguments.Text(Anchors) switch
        {
            null => null,
            "none" => [],
            _ => [.. Settings.Names(table.Find(Arguments.List(Anchors)))],
        };

    /// <summary>The one size that --start or --anchors stands for.</summary>
    private (int Least, int Most)? ImpliedRange(string[]? anchors)
    {
        if (start is not null && start.Model != "factor")
            throw new UsageException($"{start.Name} is a fit of the model {start.Model}, not factor.");

        var size = start?.Parameters<FactorParameters>().Loadings.ColumnCount ?? anchors?.Length;
        return size > 0 ? (size.Value, size.Value) : null;
    }
}
