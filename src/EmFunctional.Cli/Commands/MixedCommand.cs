using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixed.</summary>
internal static class MixedCommand
{
    private static readonly Option<string> Response = Options.Value("--response", "column", "The response.");

    private static readonly Option<string> Random = Options.Value(
        "--random",
        "a,b",
        "The predictors with random slopes, in every grouping factor. A random intercept is implied."
    );

    private static readonly Option<string[]> Group = new("--group")
    {
        HelpName = "a,b|a/b",
        Description = "The grouping factors. a,b are crossed, and a/b is b nested in a. May be repeated.",
    };

    private static readonly Option<bool> Reml = Options.Switch(
        "--reml",
        "Restricted maximum likelihood. Its log-likelihood compares only fits with the same --predictors."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "mixed",
            Summary: "A linear mixed model with nested or crossed groups, by maximum likelihood or REML.",
            Example: "sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject",
            Files: [Options.File],
            Options:
            [
                Response,
                Options.Predictors,
                Random,
                Group,
                Reml,
                Options.Factors,
                .. Options.Weighting,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var (table, settings) = ChooseColumns(Table.Read(arguments));
        var data = MixedData.Read(table, settings);
        Fault.IfAbove(data.Z.ColumnCount + 1, Limits.RandomEffects, "random effects");

        var restricted = arguments.Flag(Reml);
        if (restricted && arguments.Repeated(Options.Hold).Any(HoldsCoefficients))
            throw new UsageException("--reml integrates over every coefficient, so none can be held.");

        if (data.Factors is not [var only])
        {
            var multilevel = table.Unwrap(
                Multilevel.Create(data.Y, data.X, data.Groupings, restricted, arguments.Threads)
            );
            return Fit(table, settings, data, multilevel, multilevel.SampleSize);
        }

        var model = table.Unwrap(
            restricted
                ? LinearMixed.CreateReml(data.Y, data.X, data.Z, only.Labels, arguments.Threads)
                : LinearMixed.Create(data.Y, data.X, data.Z, only.Labels, arguments.Threads)
        );
        return Fit(table, settings, data, model, model.SampleSize);
    }

    private static int Fit<TParams, TStats>(
        Table table,
        Settings settings,
        MixedData data,
        Model<TParams, TStats> model,
        double rows
    )
        where TParams : notnull
    {
        var method = table.Arguments.Flag(Reml) ? " by REML" : "";
        var groups = data.Factors.Select(factor =>
            $"{factor.Labels.Distinct().Count()} groups{(data.Factors.Length > 1 ? $" of {factor.Name}" : "")}"
        );
        var title = $"Linear mixed model{method} on {data.Y.RowCount} rows in {string.Join(" and ", groups)}";

        Dictionary<string, RealVector>[] EffectsAt(TParams parameters) =>
            data.Effects(MixedData.InGeneral(parameters)).OrThrow();
        var job = new Job<TParams, TStats>(model, title, settings)
        {
            SavedSettings = parameters => SavedEffects.AddTo(settings, EffectsAt(parameters)),
            Sections = parameters => [EffectsSection(EffectsAt(parameters), data)],
            Figures = parameters =>
                new MixedPlots(
                    data,
                    MixedData.InGeneral(parameters).Coefficients,
                    data.Predicted(MixedData.InGeneral(parameters)).OrThrow()
                ).Figures(),
        };
        var fitting = new Fitting<TParams, TStats>(table.Arguments, job);
        var fit = fitting.Fit().OrThrow();
        return fitting.Finish(fit, AnalysisSections.Criteria(fitting.Model, fit, rows));
    }

    private static bool HoldsCoefficients(string hold) =>
        hold.TrimStart().StartsWith("beta", StringComparison.OrdinalIgnoreCase);

    /// <summary>The rows that have every column of the model, and the settings that name those columns.</summary>
    private static (Table Table, Settings Settings) ChooseColumns(Table file)
    {
        var arguments = file.Arguments;
        var response = file.FindNumeric(arguments.Required(Response));
        var groups = FindGroups(file);
        var predictors = Formula.Read(file, Options.Predictors);

        // As in R's formulas, 1 stands for the intercept alone.
        var random = arguments.Text(Random) == "1" ? Formula.Empty : Formula.Read(file, Random);

        Column[] used = [response, .. groups.SelectMany(columns => columns), .. predictors.Columns, .. random.Columns];
        var table = file.RowsWithAll([.. used.Distinct()]);

        var settings = new Settings
        {
            ["response"] = [response.Name],
            ["predictors"] = predictors.Names,
            ["random"] = random.Names,
            ["group"] = [.. groups.Select(columns => Column.ListNames(columns, ":"))],
        };
        foreach (var columns in groups.Where(columns => columns.Length > 1))
            settings[Terms.ColumnsKey(Column.ListNames(columns, ":"))] = Settings.Names(columns);
        if (arguments.Flag(Reml))
            settings["method"] = ["reml"];

        Terms.LearnFormulas(table, settings, predictors, random);
        return (table, settings);
    }

    /// <summary>
    /// Each grouping factor, as the columns whose combinations are its groups. a/b is a and a:b, as in R.
    /// </summary>
    private static Column[][] FindGroups(Table file)
    {
        var given = file.Arguments.Repeated(Group);
        if (given.Length == 0)
            throw Arguments.Absent(Group);

        // A column whose own name holds a sign is taken as that column.
        string[] Split(string text, params char[] signs) =>
            file.Has(text) ? [text] : text.Split(signs, StringSplitOptions.TrimEntries);
        IEnumerable<Column[]> Nesting(string item)
        {
            var levels = Array.ConvertAll(Split(item, '/'), level => Split(level, ':'));
            return levels.Select((_, depth) => file.Find([.. levels[..(depth + 1)].SelectMany(names => names)]));
        }
        return [.. given.SelectMany(list => Split(list, ',', '+')).SelectMany(Nesting).DistinctBy(Settings.Names)];
    }

    private static Section EffectsSection(Dictionary<string, RealVector>[] effects, MixedData data)
    {
        var hasSeveral = effects.Length > 1;
        object?[] Row(string factor, KeyValuePair<string, RealVector> own) =>
            [own.Key, .. own.Value, .. hasSeveral ? [factor] : Array.Empty<object>()];

        string[] fields =
        [
            "group",
            "intercept",
            .. data.Z.Names.Select(name => $"slope[{name}]"),
            .. hasSeveral ? ["factor"] : Array.Empty<string>(),
        ];
        var rows = data.Factors.SelectMany((factor, k) => effects[k].Select(own => Row(factor.Name, own)));
        return new("effects", "Predicted effects", fields, [.. rows]);
    }
}
