using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>Something to do with a family, whatever the type of its components.</summary>
internal interface IFamilyAction
{
    int Run<TComponent>(Family<TComponent> family);
}

/// <summary>The options that choose a component family, and the data as that family reads it.</summary>
internal static class Families
{
    private static readonly Option<string> Name = Options.Value(
            "--family",
            "normal|poisson|binomial|exponential|categorical",
            "The distribution of a component. Default: normal."
        ),
        Structure = Options.Value(
            "--covariance",
            "full|tied|diagonal|spherical",
            "The covariances of normal components. Default: full."
        ),
        Trials = Options.Value("--trials", "N", "The trials in each binomial row. Default: the second column.");

    public static Option[] Choices => [Name, Structure, Trials, Options.Prior];

    /// <summary>Reads the options and picks the columns. A fit to start from supplies what they leave unsaid.</summary>
    public static Settings Choose(Table table, SavedFile? start, params Column?[] others)
    {
        var arguments = table.Arguments;
        string? Saved(string key) => start?.Settings.GetValueOrDefault(key) is [var value] ? value : null;
        var family = arguments.Choice(Name, "normal", "poisson", "binomial", "exponential", "categorical")
            ?? Saved("family")
            ?? "normal";
        if (family != "normal" && arguments.Text(Structure) is not null)
            throw new UsageException("--covariance goes with the normal family only.");
        if (family != "binomial" && arguments.Text(Trials) is not null)
            throw new UsageException("--trials goes with the binomial family only.");
        var columns = table.Chosen(family == "categorical", others);
        if (family is "poisson" or "exponential" && columns.Length > 1)
            throw new UsageException(
                $"The {family} family takes one column, not {Table.Names(columns)}. Choose it with --columns."
            );
        var settings = new Settings { ["family"] = [family], ["columns"] = Settings.Names(columns) };
        if (family == "normal")
            settings["covariance"] =
            [
                arguments.Choice(Structure, "full", "tied", "diagonal", "spherical") ?? Saved("covariance") ?? "full",
            ];
        if (
            (
                arguments.Integer(Trials, 1, int.MaxValue)?.ToString(System.Globalization.CultureInfo.InvariantCulture)
                ?? Saved("trials")
            ) is
            { } trials
        )
            settings["trials"] = [trials];
        foreach (var column in columns)
        {
            if (family == "categorical")
                Terms.Learn(table, column, settings);
            else
                table.Numeric(column);
        }
        return settings;
    }

    public static Dataset Data(Table table, Settings settings) =>
        table.Dataset([
            .. settings
                .Many("columns")
                .Select(name =>
                    (
                        name,
                        settings.One("family") == "categorical"
                            ? Terms.Codes(table, name, settings)
                            : table.Values(table.Numeric(table.Find(name)))
                    )
                ),
        ]);

    public static void CheckSize(Settings settings, int components)
    {
        double d = settings.Many("columns").Length;
        Limits.Require(
            components * (settings.One("family") == "normal" ? d * (d + 3) / 2 : d),
            Limits.Parameters,
            "parameters to keep"
        );
    }

    public static int With(Settings settings, IFamilyAction action) =>
        settings.One("family") switch
        {
            "normal"
                when Enum.TryParse<CovarianceStructure>(settings.One("covariance"), true, out var structure)
                    && Enum.IsDefined(structure) => action.Run(Family.Normal(structure)),
            "poisson" => action.Run(Family.Poisson()),
            "exponential" => action.Run(Family.Exponential()),
            "binomial" when !settings.ContainsKey("trials") => action.Run(Family.Binomial()),
            "binomial" when int.TryParse(settings.One("trials"), out var trials) && trials > 0 => action.Run(
                Family.Binomial(trials)
            ),
            "categorical" => action.Run(
                Family.Categorical(settings.Many("columns").Select(name => settings.Many(Terms.Key(name))))
            ),
            var other => throw new UsageException(
                $"The settings of the family \"{other}\" in the saved fit are damaged."
            ),
        };
}
