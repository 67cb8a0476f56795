using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixed.</summary>
internal static class MixedCommand
{
    private const int MostEffects = 20;

    private static readonly Option<string> Response = Options.Value("--response", "column", "The response."),
        Random = Options.Value("--random", "a,b", "The predictors with random slopes. A random intercept is implied."),
        Group = Options.Value("--group", "column", "The groups.");

    public static CommandDefinition Spec =>
        new(
            "mixed",
            "A linear mixed model with one grouping factor, by maximum likelihood.",
            "sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject",
            [Options.File],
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

    /// <summary>The response, the fixed and the random predictors, and the groups.</summary>
    public static (Dataset Y, Dataset X, Dataset Z, string?[] Groups) Data(Table table, Settings settings) =>
        (
            table.Numbers([table.Find(settings.One("response"))]),
            Terms.Predictors(table, settings.Many("predictors"), settings),
            Terms.Predictors(table, settings.Many("random"), settings),
            table.Labels(table.Find(settings.One("group")))
        );

    /// <summary>Each row's fitted value, with the effects of its group where those are known.</summary>
    public static double[] Fitted(
        MixedParameters p,
        Dataset x,
        Dataset z,
        string?[] groups,
        IEnumerable<GroupEffects<string?>> effects
    )
    {
        var known = effects.ToDictionary(own => own.Group ?? "", own => own.Mean);
        return
        [
            .. groups.Select(
                (group, i) =>
                    p.Coefficients.Dot([1, .. x.Row(i)])
                    + (known.GetValueOrDefault(group ?? "")?.Dot([1, .. z.Row(i)]) ?? 0)
            ),
        ];
    }

    private static int Run(Arguments arguments)
    {
        var all = Table.Read(arguments);
        var (response, group) = (
            all.Numeric(all.Find(arguments.Required(Response))),
            all.Find(arguments.Required(Group))
        );
        var (predictors, random) = (
            all.Find(arguments.List(Options.Predictors)),
            arguments.Text(Random) == "1" ? [] : all.Find(arguments.List(Random))
        );
        var table = all.Complete([.. new[] { response, group }.Union(predictors).Union(random)]);
        var settings = new Settings
        {
            ["response"] = [response.Name],
            ["predictors"] = Settings.Names(predictors),
            ["random"] = Settings.Names(random),
            ["group"] = [group.Name],
        };
        Terms.LearnPredictors(table, predictors.Union(random), settings);
        var (y, x, z, groups) = Data(table, settings);
        Limits.Require(z.ColumnCount + 1, MostEffects, "random effects");
        ValueList<GroupEffects<string?>> Effects(MixedParameters p) =>
            LinearMixed.Predict(p, y, x, z, groups).OrThrow();

        var title = $"Linear mixed model on {y.RowCount} rows in {groups.Distinct().Count()} groups";
        return Fitting.Run(
            arguments,
            new Job<MixedParameters, MixedStatistics>(
                table.Unwrap(LinearMixed.Create(y, x, z, groups, arguments.Threads)),
                title,
                settings,
                1e5 + y.RowCount
            )
            {
                Sections = p =>
                    [
                        new(
                            "effects",
                            "Predicted effects",
                            ["group", "intercept", .. z.Names.Select(name => $"slope[{name}]")],
                            [.. Effects(p).Select(own => (object?[])[own.Group, .. own.Mean])]
                        ),
                    ],
                Figures = p =>
                    [
                        DataPlots.Agreement(
                            response.Name,
                            [.. Fitted(p, x, z, groups, Effects(p)).Select((fitted, i) => (fitted, y[i, 0], y[i, 0]))]
                        ),
                    ],
            }
        );
    }
}
