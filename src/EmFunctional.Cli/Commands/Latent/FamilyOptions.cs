using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The options that choose a family of components, and the settings in which a fit keeps them.</summary>
internal static class FamilyOptions
{
    public static readonly Option<string> Name = Options.Value(
        "--family",
        "NAME|a=NAME,b=NAME",
        "The distribution of a component, or one for each column: "
            + $"{string.Join(", ", Families.Names)}. Default: normal."
    );
    public static readonly Option<string> Trials = Options.Value(
        "--trials",
        "N",
        "The trials in each binomial row. Default: the second column. With --response, N or a column; default 1."
    );
    public static readonly Option<bool> Noise = Options.Switch(
        "--noise",
        "Add a component that is uniform over the data, for outliers and clutter."
    );
    private static readonly Option<string> Structure = Options.Value(
        "--covariance",
        "full|tied|diagonal|spherical|CODE",
        "The covariances of normal components, or one of mclust's codes from EII to VVV. "
            + "It also chooses from a list, or with auto from all 14. Default: full for one size, and auto for a range."
    );
    private static readonly Option<string> MinVariance = Options.Value(
        "--min-variance",
        "X",
        "A floor under the variances of normal components, as a share of each column's variance."
    );
    private static readonly Option<string> Dimensions = Options.Value(
        "--dimensions",
        "Q",
        "The factors in each component of the factor family."
    );

    public static Option[] Choices =>
        [Name, Structure, MinVariance, Trials, StudentCommand.Freedom, Dimensions, Noise, Options.Prior];

    public static Option[] Bounds => [CensoredCommand.Lower, CensoredCommand.Upper];

    /// <summary>Reads the options and picks the columns.</summary>
    /// <param name="table">The rows.</param>
    /// <param name="start">A fit to start from, which supplies what the options leave unsaid.</param>
    /// <param name="reserved">Columns that have another part to play.</param>
    public static Settings Choose(Table table, SavedFile? start, Column[] reserved)
    {
        var settings = Read(table.Arguments, start);
        var columns = ChooseColumns(table, settings, reserved);
        settings["columns"] = Settings.Names(columns);

        foreach (var (column, family) in Enumerable.Zip(columns, Families.OfEachColumn(settings)))
        {
            if (family == "categorical")
                Terms.LearnLevels(table, column, settings);
            else
                table.Numeric(column);
        }
        return settings;
    }

    /// <summary>The settings that need no table. They name columns only where the family does.</summary>
    public static Settings Read(Arguments arguments, SavedFile? start)
    {
        var settings = ReadNames(arguments, start);
        string[] names = [.. settings.GetValueOrDefault("families", settings["family"])];

        // An option is kept under its own name, and the fit to start from stands in for one that is not given.
        void Keep(Option<string> option, string[] families, Func<object?> given)
        {
            var applies = names.Intersect(families).Any();
            if (arguments.Has(option) && !applies)
                throw new UsageException($"{option.Name} goes with the {families[0]} family only.");

            var key = option.Name.TrimStart('-');
            var saved = start?.Settings.GetValueOrDefault(key) ?? [];
            var values = given() is { } value ? [.. Invariant($"{value}").Split(',')] : saved;
            if (applies && values.Count > 0)
                settings[key] = values;
        }

        string[] normals = ["normal", "lognormal"];
        Keep(Structure, normals, () => Structures(arguments, start));
        Keep(MinVariance, normals, () => arguments.Number(MinVariance, Families.IsFloor, "a number from 1e-10 to 1"));
        Keep(Trials, ["binomial"], () => arguments.Integer(Trials, 1, int.MaxValue));
        Keep(StudentCommand.Freedom, ["t"], () => StudentCommand.GivenFreedom(arguments));
        Keep(Dimensions, ["factor"], () => arguments.Integer(Dimensions, 1, Limits.FittedColumns));

        var isEachColumn = settings.ContainsKey("families");
        ValueList<string> usual = NamesParameters(arguments) ? ["full"] : [];
        if (names.Intersect(normals).Any())
            settings.TryAdd("covariance", isEachColumn ? ["diagonal"] : usual);
        if (settings.GetValueOrDefault("covariance")?.Count > 1 && (start is not null || isEachColumn))
        {
            var subject = isEachColumn ? "A family for each column" : "--start";
            throw new UsageException($"{subject} is a fit of one structure, so --covariance cannot name several.");
        }
        if (names.Contains("factor") && !settings.ContainsKey("dimensions"))
            throw Arguments.Absent(Dimensions);

        AddNoise(arguments, start, settings);
        return settings;
    }

    public static void AddNoise(Arguments arguments, SavedFile? start, Settings settings)
    {
        if (arguments.Flag(Noise) || start?.Settings.GetValueOrDefault("noise") is ["uniform"])
            settings["noise"] = ["uniform"];
    }

    /// <summary>
    /// Holds and schedules name the parameters and steps of one structure, which is then not left to a search.
    /// </summary>
    private static bool NamesParameters(Arguments arguments) =>
        arguments.Given.Intersect([Options.Hold, Options.Schedule, Options.Start]).Any()
        || arguments.Has(Options.Start);

    private static Settings ReadNames(Arguments arguments, SavedFile? start)
    {
        if (arguments.Given.Intersect(Bounds).Any())
        {
            arguments.Choice(Name, "normal");
            return new()
            {
                ["family"] = [Families.Censored],
                ["columns"] = [arguments.Required(CensoredCommand.Lower), arguments.Required(CensoredCommand.Upper)],
            };
        }
        var saved = start?.Settings ?? [];
        var ofStart = saved.GetValueOrDefault("family") ?? ["normal"];
        if (!arguments.Has(Name) && ofStart is [Families.Censored or Families.Independent])
            return new(saved.Where(setting => setting.Key is "family" or "families" or "columns").ToDictionary());
        if (arguments.Text(Name)?.Contains('=', StringComparison.Ordinal) is not true)
            return new() { ["family"] = arguments.Choice(Name, Families.Names) is { } name ? [name] : ofStart };

        string FamilyIn(string pair) =>
            Families.Names.FirstOrDefault(name =>
                pair.Contains('=', StringComparison.Ordinal)
                && name.Equals(pair.Split('=')[^1].Trim(), StringComparison.OrdinalIgnoreCase)
            )
            ?? throw arguments.Wrong(
                Name,
                $"pairs such as y=normal,visits=poisson, each with one of {string.Join(", ", Families.Names)}"
            );

        var pairs = arguments.List(Name);
        return new()
        {
            ["family"] = [Families.Independent],
            ["families"] = [.. pairs.Select(FamilyIn)],
            ["columns"] = [.. pairs.Select(pair => pair[..pair.LastIndexOf('=')].Trim())],
        };
    }

    /// <summary>
    /// The words of --covariance. A structure with two names is spelt as the fit to start from spells it.
    /// </summary>
    private static string? Structures(Arguments arguments, SavedFile? start)
    {
        if (!arguments.Has(Structure))
            return null;

        string[] codes = [.. Family.AllStructures.Select(structure => structure.Code())];
        string[] words = [.. start?.Settings.GetValueOrDefault("covariance") ?? []];
        var expected = $"one of full, tied, diagonal, spherical, {string.Join(", ", codes)}, a list of those, or auto";
        string Spelt(string word)
        {
            var structure = Families.StructureOf(word) ?? throw arguments.Wrong(Structure, expected);
            var asGiven = word.Length == structure.Code().Length ? structure.Code() : structure.Word();
            return Array.Find(words, saved => Families.StructureOf(saved) == structure) ?? asGiven;
        }

        var isAuto = arguments.Text(Structure)!.Equals("auto", StringComparison.OrdinalIgnoreCase);
        return string.Join(
            ',',
            isAuto ? codes : arguments.List(Structure).Select(Spelt).DistinctBy(Families.StructureOf)
        );
    }

    private static Column[] ChooseColumns(Table table, Settings settings, Column[] reserved)
    {
        var family = settings.One("family");
        if (settings.ContainsKey("columns") && table.Arguments.Has(Options.Columns))
        {
            var naming = family == Families.Censored ? "--lower and --upper" : "a --family for each column";
            throw new UsageException($"--columns does not go with {naming}.");
        }
        // One column may be both bounds.
        if (family == Families.Censored)
            return [.. settings.Many("columns").Select(table.Find)];

        var columns = settings.ContainsKey("columns")
            ? table.Find(settings.Many("columns"))
            : table.ChosenColumns(withText: family == "categorical", reserved);
        if (!Families.TakesOneColumn(family) || columns.Length == 1)
            return columns;

        var names = Column.ListNames(columns);
        throw new UsageException($"The {family} family takes one column, not {names}. Choose it with --columns.");
    }
}
