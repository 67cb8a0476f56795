using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixed.</summary>
internal static class MixedCommand
{
    /// <summary>An allowance, in rows, for the small matrices that a pass factorises for every group.</summary>
    private const double CostOfGroups = 1e5;

    private static readonly Option<string> Response = Options.Value("--response", "column", "The response.");

    private static readonly Option<string> Random = Options.Value(
        "--random",
        "a,b",
        "The predictors with random slopes. A random intercept is implied."
    );

    /// <summary>It is read as a list, so that a second --group is told of the limit.</summary>
    private static readonly Option<string[]> Group = new("--group")
    {
        HelpName = "column",
        Description = "The groups. There is one grouping factor.",
    };

    private static readonly Option<bool> Reml = Options.Switch(
        "--reml",
        "Restricted maximum likelihood. Its log-likelihood compares only fits with the same --predictors."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "mixed",
            Summary: "A linear mixed model with one grouping factor, by maximum likelihood or REML.",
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

        var created = restricted
            ? LinearMixed.CreateReml(data.Y, data.X, data.Z, data.Groups, arguments.Threads)
            : LinearMixed.Create(data.Y, data.X, data.Z, data.Groups, arguments.Threads);
        var model = table.Unwrap(created);

        var method = restricted ? " by REML" : "";
        var title = $"Linear mixed model{method} on {data.Y.RowCount} rows in {data.Groups.Distinct().Count()} groups";
        var cost = CostOfGroups + data.Y.RowCount;
        var job = new Job<MixedParameters, MixedStatistics>(model, title, settings, cost)
        {
            SavedSettings = parameters => SavedEffects.AddTo(settings, data.Effects(parameters).OrThrow()),
            Sections = parameters => [EffectsSection(parameters, data)],
            Figures = parameters => [Picture(parameters, data, settings.One("response"))],
        };
        var fitting = new Fitting<MixedParameters, MixedStatistics>(arguments, job);
        var fit = fitting.Fit().OrThrow();
        return fitting.Finish(fit, AnalysisSections.Criteria(fitting.Model, fit, model.SampleSize));
    }

    private static bool HoldsCoefficients(string hold) =>
        hold.TrimStart().StartsWith("beta", StringComparison.OrdinalIgnoreCase);

    /// <summary>The rows that have every column of the model, and the settings that name those columns.</summary>
    private static (Table Table, Settings Settings) ChooseColumns(Table file)
    {
        var arguments = file.Arguments;
        var response = file.FindNumeric(arguments.Required(Response));
        var group = FindGroup(file);
        var predictors = Formula.Read(file, Options.Predictors);

        // As in R's formulas, 1 stands for the intercept alone.
        var random = arguments.Text(Random) == "1" ? Formula.Empty : Formula.Read(file, Random);

        Column[] used = [response, group, .. predictors.Columns, .. random.Columns];
        var table = file.RowsWithAll([.. used.Distinct()]);

        var settings = new Settings
        {
            ["response"] = [response.Name],
            ["predictors"] = predictors.Names,
            ["random"] = random.Names,
            ["group"] = [group.Name],
        };
        if (arguments.Flag(Reml))
            settings["method"] = ["reml"];

        Terms.LearnFormulas(table, settings, predictors, random);
        return (table, settings);
    }

    /// <summary>The one grouping factor. A list of several, in any of the usual notations, is refused.</summary>
    private static Column FindGroup(Table file)
    {
        var given = file.Arguments.Repeated(Group);
        if (given.Length == 0)
            throw Arguments.Absent(Group);

        if (given is [var name] && (file.Has(name) || !name.AsSpan().ContainsAny(",+/:*")))
            return file.Find(name);

        throw new UsageException(
            "The mixed model is limited to one grouping factor, "
                + $"so --group takes one column, not {string.Join(',', given)}. "
                + "Nested and crossed factors are not fitted. "
                + "A factor with few levels can go in --predictors, with fixed effects."
        );
    }

    private static Section EffectsSection(MixedParameters parameters, MixedData data)
    {
        static object?[] Row(KeyValuePair<string, RealVector> effects) => [effects.Key, .. effects.Value];

        string[] fields = ["group", "intercept", .. data.Z.Names.Select(name => $"slope[{name}]")];
        var rows = data.Effects(parameters).OrThrow().Select(Row);
        return new("effects", "Predicted effects", fields, [.. rows]);
    }

    private static Figure Picture(MixedParameters parameters, MixedData data, string response)
    {
        var effects = data.Effects(parameters).OrThrow();
        var rows = data.Fitted(parameters, effects)
            .Select((fitted, i) => AgreementPlot.Row.Exact(fitted, data.Y[i, 0]));
        return AgreementPlot.Of(response, rows);
    }
}
