using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The options that a mixture and a chain share, which say what part each column plays.</summary>
internal static class LatentOptions
{
    public static readonly Option<string> Labels = Options.Value(
        "--labels",
        "column",
        "The class of the rows where that is known. An empty cell is unknown."
    );

    public static Option[] Choices =>
        [
            .. FamilyOptions.Choices,
            .. FamilyOptions.Bounds,
            .. RegressionOptions.Choices,
            Options.Factors,
            Labels,
            Options.Columns,
            SizeOptions.Rule,
            .. Options.Fitting,
            .. Options.Sampling,
            .. Options.Reading,
        ];

    /// <summary>Reads the options, and returns the rows to fit with the settings.</summary>
    /// <param name="file">All the rows.</param>
    /// <param name="start">A fit to start from.</param>
    /// <param name="covariatesOption">The option that names the covariates of the weights or the transitions.</param>
    /// <param name="isRegression">Whether the components are regressions.</param>
    /// <param name="steps">For a chain, its steps. None is left out.</param>
    public static (Table Rows, Settings Settings) Choose(
        Table file,
        SavedFile? start,
        Option<string> covariatesOption,
        bool isRegression,
        SequenceRows? steps = null
    )
    {
        var arguments = file.Arguments;
        var covariates = Formula.Read(file, covariatesOption);
        Column[] labels = arguments.Text(Labels) is { } name ? [file.Find(name)] : [];
        Column[] reserved = [.. covariates.Columns, .. labels, .. steps?.Timeline.Columns ?? []];
        if (arguments.Has(Options.Factors) && !isRegression && covariates.Columns is [])
            throw new UsageException($"--factors goes with --response or {covariatesOption.Name}.");

        var response = isRegression ? RegressionOptions.ResponseIn(file, reserved) : null;
        var (settings, predictors, needed) = response is null
            ? (FamilyOptions.Choose(file, start, reserved), Formula.Empty, [])
            : RegressionOptions.Choose(file, response, start);

        // Looking the columns up together refuses one that has two parts.
        var fitted = response is null ? file.Find([.. settings.Many("columns").Distinct()]) : [response];
        file.Find([.. Settings.Names([.. fitted, .. covariates.Columns, .. labels])]);
        file.Find([.. Settings.Names([.. predictors.Columns, .. labels])]);

        var rows = steps is not null
            ? file
            : file.RowsWithAll([.. needed.Union(covariates.Columns)]).RowsWithAny(fitted);
        if (covariates.Columns is not [])
            settings["concomitants"] = covariates.Names;
        Terms.LearnFormulas(rows, settings, predictors, covariates);
        if (response is not null)
            RegressionOptions.LearnOutcomes(rows, response, settings);
        foreach (var column in labels)
        {
            Terms.LearnLevels(rows, column, settings);
            KeepLabels(column.Name, settings, arguments.Terminal);
        }

        steps?.AddTo(settings);
        return (steps?.Ordered ?? rows, settings);
    }

    /// <summary>The classes that the labels name, which are the first components.</summary>
    public static string[] Classes(Settings settings) =>
        settings.ContainsKey("labels") ? settings.Many(Settings.LevelsKey(settings.One("labels"))) : [];

    /// <summary>
    /// The sizes that an option gives; or else that of the fit to start from, or of the labels; or null.
    /// </summary>
    public static (int Least, int Most)? Sizes(
        Arguments arguments,
        Option<string> option,
        Settings settings,
        int? ofStart
    )
    {
        var classes = Classes(settings).Length;
        if (SizeOptions.Range(arguments, option) is var (least, most))
            return most >= classes
                ? (Math.Max(least, classes), most)
                : throw arguments.Wrong(option, $"at least the {classes} classes of --labels");

        // One class alone may be any of several.
        return (ofStart ?? (classes > 1 ? classes : null)) is { } size ? (size, size) : null;
    }

    /// <summary>Keeps the column of labels, whose levels the settings must have.</summary>
    public static void KeepLabels(string column, Settings settings, Terminal terminal)
    {
        settings["labels"] = [column];
        if (Classes(settings) is [])
            throw new UsageException($"Column {column} has no labels.");

        var numbered = Classes(settings).Select((level, k) => Invariant($"{k + 1} for {level}"));
        terminal.Note($"The classes of {column} are numbered {string.Join(", ", numbered)}.");
    }
}
