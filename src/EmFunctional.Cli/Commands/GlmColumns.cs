using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The columns of a mixture of regressions: from the options to settings, and from those to data.</summary>
internal static class GlmColumns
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

    private static readonly Option<string> Concomitants = Options.Value(
        "--concomitants",
        "a,b",
        "With --response, covariates on which the components' weights depend."
    );

    /// <summary>The settings that name the columns which every row needs, even to be predicted.</summary>
    private static readonly string[] CovariateKeys = ["predictors", "concomitants", "offset"];

    public static Option[] Choices => [Response, Options.Predictors, Options.Factors, Offset, Concomitants];

    /// <summary>Reads the options, and returns the rows that have every column, with the settings.</summary>
    /// <param name="file">All the rows.</param>
    /// <param name="response">The column to explain.</param>
    /// <param name="keepsIncompleteRows">Whether the others are returned too, as the steps of a sequence must be.</param>
    public static (Table Rows, Settings Settings) Choose(Table file, Column response, bool keepsIncompleteRows = false)
    {
        var arguments = file.Arguments;
        var family = arguments.Choice(Families.Name, "normal", "poisson", "binomial") ?? "normal";
        if (family != "binomial" && arguments.Has(Families.Trials))
            throw new UsageException("--trials goes with the binomial family only.");

        // The response is looked up with each list, so that it is refused as a covariate of its own.
        var predictors = Formula.Read(file, Options.Predictors, response);
        var concomitants = Formula.Read(file, Concomitants, response);
        Column[] offset = arguments.Text(Offset) is { } name ? [file.FindNumeric(name)] : [];
        var settings = new Settings
        {
            ["family"] = [family],
            ["response"] = [response.Name],
            ["predictors"] = predictors.Names,
            ["concomitants"] = concomitants.Names,
            ["offset"] = Settings.Names(offset),
        };

        var trials = ChooseTrials(file, settings);
        Column[] needed = [response, .. predictors.Columns, .. concomitants.Columns, .. offset, .. trials];
        var rows = keepsIncompleteRows ? file : file.RowsWithAll([.. needed.Distinct()]);

        Terms.LearnFormulas(rows, settings, predictors, concomitants);
        if (family == "binomial" && response.IsText)
            LearnOutcomes(rows, response, settings);
        return (rows, settings);
    }

    /// <summary>The rows that have every covariate.</summary>
    public static Table RowsWithCovariates(Table file, Settings settings) =>
        file.RowsWithAll(file.Find(Terms.ColumnsOf(CovariateKeys.SelectMany(settings.Many), settings)));

    /// <summary>The data of some rows. Without a column for the response, it is missing in each.</summary>
    public static GlmData Data(Table rows, Settings settings)
    {
        Dataset? Covariates(string key) =>
            settings.Many(key) is { Length: > 0 } names ? Terms.Predictors(rows, names, settings) : null;

        var response = settings.One("response");
        var hasResponse = rows.Has(response);
        var y = hasResponse ? Responses(rows, response, settings) : Constant(rows, double.NaN);

        return new(FamilyOf(settings), y, Covariates("predictors"))
        {
            Concomitants = Covariates("concomitants"),
            Offset = settings.Many("offset") is [var offset] ? rows.Numbers([rows.Find(offset)]) : null,
            Trials = hasResponse ? Trials(rows, settings) : null,
        };
    }

    /// <summary>
    /// Keeps --trials, which is a number for every row or else a column, and returns any such column.
    /// </summary>
    private static Column[] ChooseTrials(Table file, Settings settings)
    {
        var text = file.Arguments.Text(Families.Trials);
        Column[] column = text is not null && Arguments.Parse(text) is null ? [file.FindNumeric(text)] : [];
        var number = column.Length == 0 ? file.Arguments.Integer(Families.Trials, 1, int.MaxValue) : null;

        settings["trials"] = number is null ? [] : [Invariant($"{number}")];
        settings["trials column"] = Settings.Names(column);
        return column;
    }

    /// <summary>Two words stand for failure and success, in alphabetical order.</summary>
    private static void LearnOutcomes(Table rows, Column response, Settings settings)
    {
        if (rows.Arguments.Has(Families.Trials))
            throw new UsageException($"With --trials, the response {response.Name} must count the successes.");

        Terms.LearnLevels(rows, response, settings);
        var levels = settings[Settings.LevelsKey(response.Name)];
        if (levels.Count != 2)
            throw new UsageException($"A binomial response needs counts or two categories, unlike {levels}.");

        rows.Arguments.Terminal.Note($"In {response.Name}, {levels[1]} is a success and {levels[0]} a failure.");
    }

    private static Dataset Responses(Table rows, string name, Settings settings)
    {
        var hasLevels = settings.ContainsKey(Settings.LevelsKey(name));
        return rows.Dataset([(name, hasLevels ? Terms.Codes(rows, name, settings) : rows.Values(name))]);
    }

    private static Dataset? Trials(Table rows, Settings settings)
    {
        if (settings.Many("trials column") is [var name])
            return rows.Numbers([rows.Find(name)]);
        if (settings.Many("trials") is not [var text])
            return null;

        return Constant(rows, Arguments.Parse(text) ?? throw Damaged("trials"));
    }

    private static Dataset Constant(Table rows, double value) => Enumerable.Repeat(value, rows.Count).ToArray();

    private static GlmFamily FamilyOf(Settings settings) =>
        settings.One("family") switch
        {
            "normal" => GlmFamily.Normal,
            "poisson" => GlmFamily.Poisson,
            "binomial" => GlmFamily.Binomial,
            _ => throw Damaged("family"),
        };

    private static UsageException Damaged(string key) => new($"The setting \"{key}\" of the saved fit is damaged.");
}
