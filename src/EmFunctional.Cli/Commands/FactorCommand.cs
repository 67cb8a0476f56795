using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit factor.</summary>
internal sealed class FactorCommand(Table table, Dataset data, SavedFile? start)
{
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
                .. Options.Weighting,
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

    private bool HasClosedFormErrors =>
        !HasGaps && data.WeightsAre == WeightKind.Counts && Arguments.Repeated(Options.Hold).Length == 0;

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
        var isSearch = range is not { } given || given.Least < given.Most;
        if (isSearch && (anchors is not null || start is not null))
            throw new UsageException("--anchors and --start go with one number of --dimensions, not with a range.");

        var criterion = Arguments.Choice(Rule, "bic", "aic") == "aic" ? Criterion.Aic : Criterion.Bic;

        var search = new SizeSearch<FactorModel, FactorParameters, Moments>(Arguments, start, "dimensions", JobOf)
        {
            Criterion = criterion,
            HasIcl = false,
        };
        var ranked = table.Unwrap(
            search.Rank(own => FactorModel.Choose(data, range?.Each(), IsIsotropic, anchors, criterion, own))
        );
        var tried = (Least: ranked.Min(candidate => candidate.Size), Most: ranked.Max(candidate => candidate.Size));
        if (isSearch && ranked[0].Size == tried.Most && tried.Most < MostDimensions())
            Arguments.Terminal.Note(
                $"The best number of factors, {tried.Most}, is the most that was tried. Raise --dimensions."
            );
        return search.Finish(ranked, isChoice: (range ?? tried) is var (least, most) && least < most);
    }

    private Job<FactorParameters, Moments> JobOf(FactorModel model)
    {
        var settings = new Settings { ["columns"] = data.Names, ["noise"] = [IsIsotropic ? "isotropic" : "diagonal"] };
        if (WantsVarimax)
            settings["rotation"] = ["varimax"];

        var method = IsIsotropic ? "Probabilistic PCA" : "Factor analysis";
        var title = $"{method} of dimension {model.Dimensions} on {data.RowCount} rows of {data.ColumnCount} columns";
        var cost = data.ColumnCount + (HasGaps ? CostOfIncompleteRow * data.RowCount : 0);
        return new(WantsVarimax ? model.WithVarimax() : model, title, settings, cost)
        {
            Sections = parameters => FactorReport.Loadings(parameters, data.Names),
            Figures = parameters => [FactorReport.Picture(parameters)],
            QuickErrors = HasClosedFormErrors ? model.ClosedFormErrors : null,
        };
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
