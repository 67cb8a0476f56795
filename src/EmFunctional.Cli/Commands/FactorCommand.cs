using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit factor.</summary>
internal sealed partial class FactorCommand(Table table, Column[] columns, SavedFile? start)
{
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
        "none|varimax|oblimin|promax",
        "Also give these loadings with their errors, and let predict score in that rotation. Default: none."
    );

    private static readonly Option<string> Anchors = Options.Value(
        "--anchors",
        "a,b|none",
        "A column for each factor, which loads on no later one. With none, --hold must fix the rotation."
    );

    private static readonly Option<string> Rows = Options.Value(
        "--rows",
        "N",
        "FILE is a covariance or correlation matrix, from this many rows."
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
                Rows,
                Options.Columns,
                .. Options.Weighting,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private Arguments Arguments => table.Arguments;

    private bool IsIsotropic => Arguments.Flag(Isotropic);

    private int? RowsOfMatrix => Arguments.Integer(Rows, 1, int.MaxValue);

    private ValueList<string> Names => Settings.Names(columns);

    private Dataset Data => field ??= table.Numbers(columns);

    /// <summary>The oblique rotation that a word stands for, if any.</summary>
    public static ObliqueRotation? Oblique(string? word) =>
        word switch
        {
            "oblimin" => ObliqueRotation.Oblimin,
            "promax" => ObliqueRotation.Promax,
            _ => null,
        };

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        if (!arguments.Has(Rows))
        {
            var columns = Array.ConvertAll(file.ChosenColumns(), file.Numeric);
            return new FactorCommand(file.RowsWithAny(columns), columns, start).Search();
        }

        if (arguments.Has(Options.Weights))
            throw new UsageException("A matrix takes no --weights.");
        var matrix = file.File.SymmetricMatrix()
            ?? throw new UsageException(
                $"--rows is for a symmetric matrix with a positive diagonal, or one triangle of it, and {file.File.Name} is not that."
            );
        var chosen = arguments.Has(Options.Columns)
            ? Array.ConvertAll(file.Find(arguments.List(Options.Columns)), file.Numeric)
            : matrix;
        if (chosen.Except(matrix).FirstOrDefault() is { } stray)
            throw new UsageException($"Column {stray.Name} is not one of the matrix's.");
        return new FactorCommand(
            file.Take(chosen.Select(column => Array.IndexOf(matrix, column))),
            chosen,
            start
        ).Search();
    }

    private static string RotationWord(Arguments arguments) =>
        arguments.Choice(Rotation, "none", "varimax", "oblimin", "promax") ?? "none";

    private static Criterion CriterionOf(Arguments arguments) =>
        arguments.Choice(Rule, "bic", "aic") == "aic" ? Criterion.Aic : Criterion.Bic;

    private static FactorModel Rotated(FactorModel model, Arguments arguments) =>
        Oblique(RotationWord(arguments)) is { } oblique ? model.WithOblique(oblique)
        : RotationWord(arguments) == "varimax" ? model.WithVarimax()
        : model;

    private static Settings SettingsOf(Arguments arguments, ValueList<string> columns)
    {
        var settings = new Settings
        {
            ["columns"] = columns,
            ["noise"] = [arguments.Flag(Isotropic) ? "isotropic" : "diagonal"],
        };
        if (RotationWord(arguments) != "none")
            settings["rotation"] = [RotationWord(arguments)];
        return settings;
    }

    /// <summary>Fits each number of factors, and reports the best.</summary>
    private int Search()
    {
        var anchors = GivenAnchors();
        var range = SizeOptions.Range(Arguments, Dimensions) ?? ImpliedRange(anchors);
        var isSearch = range is not { } given || given.Least < given.Most;
        if (isSearch && (anchors is not null || start is not null))
            throw new UsageException("--anchors and --start go with one number of --dimensions, not with a range.");

        var criterion = CriterionOf(Arguments);

        var search = new SizeSearch<FactorModel, FactorParameters, Moments>(Arguments, start, "dimensions", JobOf)
        {
            Criterion = criterion,
            HasIcl = false,
        };
        var ranked = table.Unwrap(
            search.Rank(own =>
                RowsOfMatrix is { } rows
                    ? FactorModel.ChooseFromMatrix(Matrix(), rows, range?.Each(), Names, IsIsotropic, anchors, own)
                    : FactorModel.Choose(Data, range?.Each(), IsIsotropic, anchors, criterion, own)
            )
        );
        var tried = (Least: ranked.Min(candidate => candidate.Size), Most: ranked.Max(candidate => candidate.Size));
        if (isSearch && ranked[0].Size == tried.Most && tried.Most < MostDimensions())
            Arguments.Terminal.Note(
                $"The best number of factors, {tried.Most}, is the most that was tried. Raise --dimensions."
            );
        return search.Finish(ranked, isChoice: (range ?? tried) is var (least, most) && least < most);
    }

    /// <summary>An empty cell takes the value of its mirror image.</summary>
    private RealMatrix Matrix() =>
        RealMatrix.Generate(columns.Length, columns.Length, (i, j) =>
            double.IsNaN(Data[i, j]) ? Data[j, i] : Data[i, j]
        );

    private Job<FactorParameters, Moments> JobOf(FactorModel model)
    {
        var settings = SettingsOf(Arguments, Names);
        if (RowsOfMatrix is not null)
            settings["input"] = ["matrix"];

        var oblique = Oblique(RotationWord(Arguments));
        var method = IsIsotropic ? "Probabilistic PCA" : "Factor analysis";
        var title =
            $"{method} of dimension {model.Dimensions} on {RowsOfMatrix ?? table.Count} rows of {columns.Length} columns";

        return new(Rotated(model, Arguments), title, settings)
        {
            Shows = name => RowsOfMatrix is null || !name.StartsWith("mean[", StringComparison.Ordinal),
            Sections = parameters => FactorReport.Loadings(parameters, Names, oblique),
            Tests = (fit, held) => FactorReport.Test(model.GoodnessOfFit(fit, held), Arguments),
            Figures = parameters => [FactorReport.Picture(parameters, Names, oblique)],
        };
    }

    private int MostDimensions() => FactorModel.MostDimensions(columns.Length, IsIsotropic);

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
