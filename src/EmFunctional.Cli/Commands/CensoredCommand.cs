using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit censored.</summary>
internal static class CensoredCommand
{
    private static readonly Option<string> Lower = Options.Value(
            "--lower",
            "column",
            "The lower bounds. An empty one is open."
        ),
        Upper = Options.Value(
            "--upper",
            "column",
            "The upper bounds. An empty one is open, and equal bounds are an exact value."
        ),
        Below = Options.Value("--truncate-below", "X|column", "Rows below this could not have been seen."),
        Above = Options.Value("--truncate-above", "X|column", "Rows above this could not have been seen.");

    public static CommandDefinition Spec =>
        new(
            "censored",
            "Normal regression on censored, binned or truncated responses. For bins, the weights are the counts.",
            "motorettes.csv --lower lower --upper upper --predictors x",
            [Options.File],
            [
                Lower,
                Upper,
                Options.Predictors,
                Options.Factors,
                Below,
                Above,
                Options.Weights,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static Dataset Bounds(Table table, Settings settings) =>
        table.Dataset([
            .. settings
                .Many("bounds")
                .Select(
                    (name, side) =>
                        (
                            side == 1 && name == settings.Many("bounds")[0] ? $"{name} again" : name,
                            table.Values(table.Numeric(table.Find(name)))
                        )
                ),
        ]);

    private static int Run(Arguments arguments)
    {
        var all = Table.Read(arguments);
        Column[] bounds =
        [
            all.Numeric(all.Find(arguments.Required(Lower))),
            all.Numeric(all.Find(arguments.Required(Upper))),
        ];
        var predictors = all.Find(arguments.List(Options.Predictors));
        var (table, settings) = (
            all.Complete(predictors).Filled(bounds),
            new Settings { ["bounds"] = Settings.Names(bounds), ["predictors"] = Settings.Names(predictors) }
        );
        Terms.LearnPredictors(table, predictors, settings);
        IEnumerable<double> Limit(Option<string> option) =>
            arguments.Text(option) is not { } text ? Enumerable.Repeat(double.NaN, table.Count)
            : Arguments.Parse(text) is { } value ? Enumerable.Repeat(value, table.Count)
            : table.Values(table.Numeric(table.Find(text)));

        var (y, x) = (Bounds(table, settings), Terms.Predictors(table, settings["predictors"], settings));
        var truncation = (arguments.Text(Below) ?? arguments.Text(Above)) is null
            ? null
            : Dataset.FromColumns(Limit(Below), Limit(Above)).WithNames(Below.Name, Above.Name);
        var title =
            $"Censored normal regression on {y.RowCount} rows, {Enumerable.Range(0, y.RowCount).Count(i => y[i, 0] == y[i, 1])} of them exact";
        return Fitting.Run(
            arguments,
            new Job<CensoredParameters, Moments>(
                table.Unwrap(CensoredRegression.Create(y, x, truncation, arguments.Threads)),
                title,
                settings,
                20.0 * y.RowCount
            )
            {
                Figures = p =>
                    [
                        DataPlots.Agreement(
                            "response",
                            [
                                .. Enumerable
                                    .Range(0, y.RowCount)
                                    .Select(i => (p.Coefficients.Dot([1, .. x.Row(i)]), y[i, 0], y[i, 1])),
                            ]
                        ),
                    ],
            }
        );
    }
}
