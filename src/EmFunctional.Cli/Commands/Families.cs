using System.Collections.Immutable;
using System.CommandLine;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>Something to do with a family, whatever the type of its components.</summary>
internal interface IFamilyAction
{
    /// <summary>Does it, and returns the exit status.</summary>
    int Run<TComponent>(Family<TComponent> family);
}

/// <summary>The options that choose a component family, and the data as that family reads it.</summary>
internal static class Families
{
    public static readonly Option<string> Name = Options.Value(
        "--family",
        "normal|poisson|binomial|exponential|categorical",
        "The distribution of a component. Default: normal."
    );

    private static readonly Option<string> Structure = Options.Value(
        "--covariance",
        "full|tied|diagonal|spherical|CODE",
        "The covariances of normal components, or one of mclust's codes from EII to VVV. "
            + "A mixture also chooses from a list, or with auto from all 14. Default: full."
    );

    private static readonly Option<string> MinVariance = Options.Value(
        "--min-variance",
        "X",
        "A floor under the variances of normal components, as a share of each column's variance."
    );

    public static readonly Option<string> Trials = Options.Value(
        "--trials",
        "N",
        "The trials in each binomial row. Default: the second column. With --response, N or a column; default 1."
    );

    /// <summary>For mixtures only.</summary>
    public static Option<bool> Noise { get; } =
        Options.Switch("--noise", "Add a component that is uniform over the data, for outliers and clutter.");

    public static Option[] Choices => [Name, Structure, MinVariance, Trials, Options.Prior];

    /// <summary>Reads the options and picks the columns.</summary>
    /// <param name="table">The rows.</param>
    /// <param name="start">A fit to start from, which supplies what the options leave unsaid.</param>
    /// <param name="reserved">Columns that have another part to play.</param>
    public static Settings Choose(Table table, SavedFile? start, params Column?[] reserved)
    {
        var arguments = table.Arguments;
        var family = ChooseFamily(arguments, start);
        var columns = ChooseColumns(table, family, reserved);
        var settings = new Settings { ["family"] = [family], ["columns"] = Settings.Names(columns) };

        if (family == "normal")
            ChooseForNormal(arguments, start, settings);

        var givenTrials = arguments.Integer(Trials, 1, int.MaxValue);
        var trials = givenTrials?.ToString(CultureInfo.InvariantCulture) ?? SavedSetting(start, "trials");
        if (trials is not null)
            settings["trials"] = [trials];

        foreach (var column in columns)
        {
            if (family == "categorical")
                Terms.LearnLevels(table, column, settings);
            else
                table.Numeric(column);
        }
        return settings;
    }

    /// <summary>The chosen columns as numbers. A category is the place of its level, from 0.</summary>
    public static Dataset Data(Table table, Settings settings)
    {
        ImmutableArray<double> Values(string name) =>
            settings.One("family") == "categorical" ? Terms.Codes(table, name, settings) : table.Values(name);

        var columns = settings.Many("columns").Select(name => (name, Values(name)));
        return table.Dataset([.. columns]);
    }

    /// <summary>Refuses a model with too many parameters to keep.</summary>
    public static void CheckSize(Settings settings, int components)
    {
        // A normal component has d means and d(d + 1)/2 covariances.
        double d = settings.Many("columns").Length;
        var perComponent = settings.One("family") == "normal" ? d * (d + 3) / 2 : d;
        Fault.IfAbove(components * perComponent, Limits.Parameters, "parameters to keep");
    }

    /// <summary>Runs the action on the family that the settings describe, which may come from a saved fit.</summary>
    public static int Run(Settings settings, IFamilyAction action)
    {
        var family = settings.One("family");
        return family switch
        {
            "normal" when Normals(settings) is [var normal] => action.Run(normal),
            "normal" => throw new UsageException("Only a mixture can choose among structures. Give --covariance one."),
            "poisson" => action.Run(Family.Poisson()),
            "exponential" => action.Run(Family.Exponential()),
            "binomial" when !settings.ContainsKey("trials") => action.Run(Family.Binomial()),
            "binomial" when TrialsOf(settings) is { } trials => action.Run(Family.Binomial(trials)),
            "categorical" => action.Run(Family.Categorical(LevelsOf(settings))),
            _ => throw Damaged(family),
        };
    }

    /// <summary>A normal family for each structure in the settings.</summary>
    public static Family<NormalParameters>[] Normals(Settings settings)
    {
        Family<NormalParameters> Normal(string word)
        {
            var family = Family.Normal(StructureOf(word) ?? throw Damaged("normal"));
            if (settings.ContainsKey("min-variance"))
                family = family.WithMinVariance(FloorOf(settings.One("min-variance")) ?? throw Damaged("normal"));
            return settings.ContainsKey("noise") ? family.WithNoise() : family;
        }

        return settings.Many("covariance") is [_, ..] words ? Array.ConvertAll(words, Normal) : throw Damaged("normal");
    }

    /// <summary>A structure as options and settings spell it: "full" or "VEV".</summary>
    [return: NotNullIfNotNull(nameof(structure))]
    public static string? Word(CovarianceStructure? structure) =>
        structure < CovarianceStructure.EII ? structure.ToString()?.ToLowerInvariant() : structure?.ToString();

    private static UsageException Damaged(string family) =>
        new($"The settings of the family \"{family}\" in the saved fit are damaged.");

    public static void ChooseForNormal(Arguments arguments, SavedFile? start, Settings settings)
    {
        settings["covariance"] = GivenStructures(arguments) ?? [SavedSetting(start, "covariance") ?? "full"];
        if (start is not null && settings["covariance"].Count > 1)
            throw new UsageException("--start is a fit of one structure, so --covariance cannot name several.");

        if (arguments.Text(MinVariance) is { } text)
        {
            var share = FloorOf(text) ?? throw arguments.Wrong(MinVariance, "a number from 1e-10 to 1");
            settings["min-variance"] = [share.ToString(CultureInfo.InvariantCulture)];
        }
        else if (SavedSetting(start, "min-variance") is { } saved)
        {
            settings["min-variance"] = [saved];
        }

        if (arguments.Flag(Noise) || SavedSetting(start, "noise") is not null)
            settings["noise"] = ["uniform"];
    }

    private static ValueList<string>? GivenStructures(Arguments arguments)
    {
        if (!arguments.Has(Structure))
            return null;
        if (arguments.Text(Structure)!.Equals("auto", StringComparison.OrdinalIgnoreCase))
            return [.. Family.AllStructures.Select(structure => Word(structure))];

        var codes = string.Join(", ", Family.AllStructures);
        var expected = $"one of full, tied, diagonal, spherical, {codes}, a list of those, or auto";
        string Checked(string word) => Word(StructureOf(word)) ?? throw arguments.Wrong(Structure, expected);
        return [.. arguments.List(Structure).Select(Checked).Distinct()];
    }

    public static string ChooseFamily(Arguments arguments, SavedFile? start)
    {
        var given = arguments.Choice(Name, "normal", "poisson", "binomial", "exponential", "categorical");
        var family = given ?? SavedSetting(start, "family") ?? "normal";

        if (family != "normal" && arguments.Has(Structure))
            throw new UsageException("--covariance goes with the normal family only.");
        if (family != "normal" && arguments.Has(MinVariance))
            throw new UsageException("--min-variance goes with the normal family only.");
        if (family != "normal" && arguments.Flag(Noise))
            throw new UsageException("--noise goes with the normal family only.");
        if (family != "binomial" && arguments.Has(Trials))
            throw new UsageException("--trials goes with the binomial family only.");

        return family;
    }

    private static Column[] ChooseColumns(Table table, string family, Column?[] reserved)
    {
        var columns = table.ChosenColumns(withText: family == "categorical", reserved);
        var takesOneColumn = family is "poisson" or "exponential";
        if (takesOneColumn && columns.Length > 1)
        {
            var names = Column.ListNames(columns);
            throw new UsageException($"The {family} family takes one column, not {names}. Choose it with --columns.");
        }
        return columns;
    }

    private static string? SavedSetting(SavedFile? start, string key) =>
        start?.Settings.GetValueOrDefault(key) is [var value] ? value : null;

    /// <summary>Null unless the word is a structure's name. The parser alone would take numbers too.</summary>
    private static CovarianceStructure? StructureOf(string word) =>
        word.All(char.IsLetter) && Enum.TryParse(word, ignoreCase: true, out CovarianceStructure structure)
            ? structure
            : null;

    private static double? FloorOf(string text) =>
        Arguments.Parse(text) is >= 1e-10 and <= 1 and var share ? share : null;

    private static int? TrialsOf(Settings settings) =>
        int.TryParse(settings.One("trials"), out var trials) && trials > 0 ? trials : null;

    private static IEnumerable<string[]> LevelsOf(Settings settings) =>
        settings.Many("columns").Select(name => settings.Many(Settings.LevelsKey(name)));
}
