using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit regression.</summary>
internal static class RegressionCommand
{
    /// <summary>Only the first few responses get a plot each, which keeps the page small.</summary>
    private const int MostPlottedResponses = 4;

    public static readonly Option<string> Responses = Options.Value(
        "--responses",
        "a,b",
        "The responses, which may have missing values."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "regression",
            Summary: "Several responses with missing values on the same predictors, by ECM.",
            Example: "airquality.csv --responses Ozone,Solar.R --predictors Wind,Temp",
            Files: [Options.File],
            Options:
            [
                Responses,
                Options.Predictors,
                Options.Factors,
                .. Options.Weighting,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var responses = Array.ConvertAll(file.Find(arguments.RequiredList(Responses)), file.Numeric);
        var predictors = Formula.Read(file, Options.Predictors, responses);
        var table = file.RowsWithAll(predictors.Columns).RowsWithAny(responses);

        var settings = new Settings { ["responses"] = Settings.Names(responses), ["predictors"] = predictors.Names };
        Terms.LearnFormulas(table, settings, predictors);

        var y = table.Numbers(responses);
        var x = Terms.Predictors(table, settings["predictors"], settings);
        var model = table.Unwrap(NormalRegression.Create(y, x, arguments.Threads));

        var title = $"Normal regression on {y.RowCount} rows";
        var job = new Job<RegressionParameters, Moments>(model, title, settings)
        {
            Figures = parameters => Pictures(parameters, y, x),
        };
        return Fitting.Run(arguments, job);
    }

    private static Figure[] Pictures(RegressionParameters parameters, Dataset y, Dataset x)
    {
        var responses = Enumerable.Range(0, Math.Min(y.ColumnCount, MostPlottedResponses));
        Figure[] agreements = [.. responses.SelectMany(response => Agreement(parameters, y, x, response))];

        var hasGaps = Enumerable.Range(0, y.ColumnCount).Any(column => y.Column(column).Any(double.IsNaN));
        return hasGaps ? [.. agreements, MissingnessPlot.Of(y)] : agreements;
    }

    private static Figure[] Agreement(RegressionParameters parameters, Dataset y, Dataset x, int response)
    {
        // The coefficients come response by response, each with its intercept first.
        var perResponse = x.ColumnCount + 1;
        var coefficients = RealVector.Of(parameters.Coefficients.AsSpan().Slice(response * perResponse, perResponse));

        var rows =
            from i in Enumerable.Range(0, y.RowCount)
            where !double.IsNaN(y[i, response])
            select AgreementPlot.Row.Exact(LinearPredictor.At(coefficients, x, i), y[i, response]);
        return AgreementPlot.Of(y.Names[response], rows);
    }
}
