using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The options that make the components regressions, and the settings in which a fit keeps them.</summary>
internal static class RegressionOptions
{
    public static readonly Option<string> Response = Options.Value(
        "--response",
        "column",
        "Fit regressions of this column, in the normal, poisson or binomial family."
    );
    public static readonly Option<string> Offset = Options.Value(
        "--offset",
        "column",
        "In a regression, a known part of the linear predictor, such as a log exposure."
    );

    public static Option[] Choices => [Response, Options.Predictors, Offset];

    /// <summary>Refuses the options of other families, given the one that asked for a regression.</summary>
    public static void RefuseOthers(Arguments arguments, Option asking, params Option[] others)
    {
        Option[] shared = [FamilyOptions.Name, FamilyOptions.Trials, FamilyOptions.Noise, Options.Prior];
        Option[] foreign =
        [
            .. FamilyOptions.Choices.Except(shared),
            .. FamilyOptions.Bounds,
            .. Options.Sampling,
            .. others,
        ];
        if (arguments.Given.Intersect(foreign).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} does not go with {asking.Name}.");
    }

    /// <summary>
    /// Reads the options. Returns the settings, the predictors, and the columns that an observation needs.
    /// </summary>
    public static (Settings Settings, Formula Predictors, Column[] Needed) Choose(
        Table file,
        Column response,
        SavedFile? start
    )
    {
        var arguments = file.Arguments;
        var family = arguments.Choice(FamilyOptions.Name, "normal", "poisson", "binomial") ?? "normal";
        if (family != "binomial" && arguments.Has(FamilyOptions.Trials))
            throw new UsageException("--trials goes with the binomial family only.");

        var predictors = Formula.Read(file, Options.Predictors, response);
        Column[] offset = arguments.Text(Offset) is { } name ? [file.FindNumeric(name)] : [];

        // The trials are a number for every row, or else a column.
        Column[] trials =
            arguments.Text(FamilyOptions.Trials) is { } text && Arguments.Parse(text) is null
                ? [file.FindNumeric(text)]
                : [];
        var number = trials is [] ? arguments.Integer(FamilyOptions.Trials, 1, int.MaxValue) : null;

        var settings = new Settings
        {
            ["family"] = [family],
            ["response"] = [response.Name],
            ["predictors"] = predictors.Names,
            ["concomitants"] = [],
            ["offset"] = Settings.Names(offset),
            ["trials"] = number is null ? [] : [Invariant($"{number}")],
            ["trials column"] = Settings.Names(trials),
        };
        FamilyOptions.AddNoise(arguments, start, settings);
        return (settings, predictors, [response, .. predictors.Columns, .. offset, .. trials]);
    }

    /// <summary>
    /// In a binomial response of text, two words stand for failure and success, in alphabetical order.
    /// </summary>
    public static void LearnOutcomes(Table rows, Column response, Settings settings)
    {
        if (settings.One("family") != "binomial" || !response.IsText)
            return;
        if (rows.Arguments.Has(FamilyOptions.Trials))
            throw new UsageException($"With --trials, the response {response.Name} must count the successes.");

        Terms.LearnLevels(rows, response, settings);
        var levels = settings[Settings.LevelsKey(response.Name)];
        if (levels.Count != 2)
            throw new UsageException($"A binomial response needs counts or two categories, unlike {levels}.");

        rows.Arguments.Terminal.Note($"In {response.Name}, {levels[1]} is a success and {levels[0]} a failure.");
    }

    /// <summary>That of --response or --columns, or else the one numeric column that has no other part.</summary>
    public static Column ResponseIn(Table file, Column[] reserved)
    {
        var arguments = file.Arguments;
        if (arguments.Has(Response) && arguments.Has(Options.Columns))
            throw new UsageException("Name the response with --response or with --columns, not both.");
        if (arguments.Text(Response) is { } name)
            return file.Find(name);

        Option<string>[] others = [Options.Predictors, Offset, FamilyOptions.Trials];
        var named = others.SelectMany(arguments.List).SelectMany(term => (string[])[term, .. term.Split(':', '*')]);
        var columns = file.ChosenColumns(withText: false, [.. reserved, .. named.Where(file.Has).Select(file.Find)]);
        if (columns is [var only])
            return only;

        var names = Column.ListNames(columns);
        throw new UsageException($"A regression explains one column, not {names}. Choose it with --response.");
    }
}
