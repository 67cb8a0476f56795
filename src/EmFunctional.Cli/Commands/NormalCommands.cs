using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit normal, regression and t.</summary>
internal static class NormalCommands
{
    private static readonly Option<string> Responses = Options.Value(
            "--responses",
            "a,b",
            "The responses, which may have missing values."
        ),
        Freedom = Options.Value("--df", "X", "The degrees of freedom. Default: estimated.");

    public static CommandDefinition Normal =>
        new(
            "normal",
            "A mean and covariance from rows with missing values.",
            "airquality.csv",
            [Options.File],
            [
                Options.Columns,
                Options.Weights,
                Options.Prior,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            arguments =>
            {
                var all = Table.Read(arguments);
                var columns = Array.ConvertAll(all.Chosen(), all.Numeric);
                var table = all.Filled(columns);
                return Fitting.Run(arguments, NormalJob(table, columns).Job);
            }
        );

    public static CommandDefinition Regression =>
        new(
            "regression",
            "Several responses with missing values on the same predictors, by ECM.",
            "airquality.csv --responses Ozone,Solar.R --predictors Wind,Temp",
            [Options.File],
            [Responses, Options.Predictors, Options.Factors, Options.Weights, .. Options.Fitting, .. Options.Reading],
            arguments =>
            {
                var all = Table.Read(arguments);
                var count = arguments.List(Responses).Length is > 0 and var given
                    ? given
                    : throw Arguments.Absent(Responses);
                var columns = all.Find([.. arguments.List(Responses), .. arguments.List(Options.Predictors)]);
                var (responses, predictors) = (Array.ConvertAll(columns[..count], all.Numeric), columns[count..]);
                var (table, settings) = (
                    all.Complete(predictors).Filled(responses),
                    new Settings
                    {
                        ["responses"] = Settings.Names(responses),
                        ["predictors"] = Settings.Names(predictors),
                    }
                );
                Terms.LearnPredictors(table, predictors, settings);
                var (y, x) = (table.Numbers(responses), Terms.Predictors(table, settings["predictors"], settings));
                return Fitting.Run(
                    arguments,
                    new Job<RegressionParameters, Moments>(
                        table.Unwrap(NormalRegression.Create(y, x, arguments.Threads)),
                        $"Normal regression on {y.RowCount} rows",
                        settings,
                        y.RowCount
                    )
                    {
                        Figures = p =>
                            [
                                .. y
                                    .Names.Take(4)
                                    .Select(
                                        (name, a) =>
                                            DataPlots.Agreement(
                                                name,
                                                [
                                                    .. Enumerable
                                                        .Range(0, y.RowCount)
                                                        .Where(i => !double.IsNaN(y[i, a]))
                                                        .Select(i =>
                                                            (
                                                                RealVector
                                                                    .Of(
                                                                        p.Coefficients.AsSpan()
                                                                            .Slice(
                                                                                a * (x.ColumnCount + 1),
                                                                                x.ColumnCount + 1
                                                                            )
                                                                    )
                                                                    .Dot([1, .. x.Row(i)]),
                                                                y[i, a],
                                                                y[i, a]
                                                            )
                                                        ),
                                                ]
                                            )
                                    ),
                                DataPlots.Missingness(y),
                            ],
                    }
                );
            }
        );

    public static CommandDefinition Student =>
        new(
            "t",
            "A Student t distribution, which outliers do not mislead.",
            "sp500.csv --df 5",
            [Options.File],
            [Freedom, Options.Columns, Options.Weights, .. Options.Fitting, .. Options.Reading],
            arguments =>
            {
                var df = arguments.Number(Freedom, x => x is >= 0.01 and <= 1e12, "a number from 0.01 to 1e12");
                var all = Table.Read(arguments);
                var columns = Array.ConvertAll(all.Chosen(), all.Numeric);
                var table = all.Complete(columns);
                var data = table.Numbers(columns);
                var title = Invariant(
                    $"Student t{(df is null ? "" : Invariant($" with {df} degrees of freedom"))} on {data.RowCount} rows"
                );
                return Fitting.Run(
                    arguments,
                    new Job<StudentParameters, StudentStatistics>(
                        table.Unwrap(MultivariateStudent.Create(data, df, arguments.Threads)),
                        title,
                        new() { ["columns"] = data.Names },
                        data.RowCount
                    )
                    {
                        Figures = p =>
                            [
                                data.ColumnCount > 1
                                    ? DataPlots.Ellipses(
                                        data,
                                        rows => new int[rows.RowCount],
                                        [(p.Location, p.Scale)],
                                        p.DegreesOfFreedom * (Math.Pow(0.05, -2 / p.DegreesOfFreedom) - 1)
                                    )
                                    : DataPlots.Densities(data, false, grid =>
                                        [
                                            Array.ConvertAll(grid, x =>
                                                MathNet.Numerics.Distributions.StudentT.PDF(
                                                    p.Location[0],
                                                    Math.Sqrt(p.Scale[0, 0]),
                                                    p.DegreesOfFreedom,
                                                    x
                                                )
                                            ),
                                        ]
                                    ),
                            ],
                    }
                );
            }
        );

    public static (MultivariateNormal Model, Job<NormalParameters, Moments> Job) NormalJob(
        Table table,
        Column[] columns
    )
    {
        var data = table.Numbers(columns);
        var model = table.Unwrap(MultivariateNormal.Create(data, table.Arguments.Threads));
        return (
            model,
            new(
                table.Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model,
                $"Multivariate normal on {data.RowCount} rows",
                new() { ["columns"] = data.Names },
                data.RowCount / 4.0
            )
            {
                Figures = p =>
                    [
                        DataPlots.Missingness(data),
                        data.ColumnCount > 1
                            ? DataPlots.Ellipses(data, rows => new int[rows.RowCount], [(p.Mean, p.Covariance)])
                            : DataPlots.Densities(data, false, grid =>
                                [Array.ConvertAll(grid, x => Math.Exp(p.Covariance.LogDensity([x - p.Mean[0]])))]
                            ),
                    ],
            }
        );
    }
}
