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

    private static readonly Option<string> Group = Options.Value("--group", "column", "The groups.");

    public static CommandDefinition Spec =>
        new(
            Name: "mixed",
            Summary: "A linear mixed model with one grouping factor, by maximum likelihood.",
            Example: "sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject",
            Files: [Options.File],
            Options:
            [
                Response,
                Options.Predictors,
                Random,
                Group,
                Options.Factors,
                Options.Weights,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var (table, settings) = ChooseColumns(Table.Read(arguments));
        var data = MixedData.Read(table, settings);
        Limits.Require(data.Z.ColumnCount + 1, Limits.RandomEffects, "random effects");

        var model = table.Unwrap(LinearMixed.Create(data.Y, data.X, data.Z, data.Groups, arguments.Threads));

        var title = $"Linear mixed model on {data.Y.RowCount} rows in {data.Groups.Distinct().Count()} groups";
        var job = new Job<MixedParameters, MixedStatistics>(model, title, settings, CostOfGroups + data.Y.RowCount)
        {
            Sections = parameters => [EffectsSection(parameters, data)],
            Figures = parameters => [Picture(parameters, data, settings.One("response"))],
        };
        return Fitting.Run(arguments, job);
    }

    /// <summary>The rows that have every column of the model, and the settings that name those columns.</summary>
    private static (Table Table, Settings Settings) ChooseColumns(Table file)
    {
        var arguments = file.Arguments;
        var response = file.FindNumeric(arguments.Required(Response));
        var group = file.Find(arguments.Required(Group));
        var predictors = file.Find(arguments.List(Options.Predictors));

        // As in R's formulas, 1 stands for the intercept alone.
        var random = arguments.Text(Random) == "1" ? [] : file.Find(arguments.List(Random));

        Column[] used = [response, group, .. predictors, .. random];
        var table = file.RowsWithAll([.. used.Distinct()]);

        var settings = new Settings
        {
            ["response"] = [response.Name],
            ["predictors"] = Settings.Names(predictors),
            ["random"] = Settings.Names(random),
            ["group"] = [group.Name],
        };
        Terms.LearnPredictors(table, predictors.Union(random), settings);
        return (table, settings);
    }

    private static Section EffectsSection(MixedParameters parameters, MixedData data)
    {
        static object?[] Row(GroupEffects<string?> effects) => [effects.Group, .. effects.Mean];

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
