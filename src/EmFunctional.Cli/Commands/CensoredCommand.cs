using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit censored.</summary>
internal static class CensoredCommand
{
    public static readonly Option<string> Lower = Options.Value(
        "--lower",
        "column",
        "The lower bounds. An empty one is open."
    );

    public static readonly Option<string> Upper = Options.Value(
        "--upper",
        "column",
        "The upper bounds. An empty one is open, and equal bounds are an exact value."
    );

    private static readonly Option<string> Below = Options.Value(
        "--truncate-below",
        "X|column",
        "Rows below this could not have been seen."
    );

    private static readonly Option<string> Above = Options.Value(
        "--truncate-above",
        "X|column",
        "Rows above this could not have been seen."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "censored",
            Summary: "Normal regression on censored, binned or truncated responses. "
                + "For bins, the weights are the counts.",
            Example: "motorettes.csv --lower lower --upper upper --predictors x",
            Files: [Options.File],
            Options:
            [
                Lower,
                Upper,
                Options.Predictors,
                Options.Factors,
                Below,
                Above,
                .. Options.Weighting,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var lower = file.FindNumeric(arguments.Required(Lower));
        var upper = file.FindNumeric(arguments.Required(Upper));
        var predictors = Formula.Read(file, Options.Predictors);
        var table = file.RowsWithAll(predictors.Columns).RowsWithAny([lower, upper]);

        var settings = new Settings { ["bounds"] = [lower.Name, upper.Name], ["predictors"] = predictors.Names };
        Terms.LearnFormulas(table, settings, predictors);

        var bounds = Bounds(table, lower.Name, upper.Name);
        var x = Terms.Predictors(table, settings["predictors"], settings);
        var model = table.Unwrap(CensoredRegression.Create(bounds, x, Truncation(table), arguments.Threads));

        var job = new Job<CensoredParameters, Moments>(model, Title(bounds), settings)
        {
            Figures = parameters => Pictures(parameters, bounds, x),
        };
        return Fitting.Run(arguments, job);
    }

    private static Dataset Bounds(Table table, string lower, string upper)
    {
        // One column may be both bounds, but the columns of a dataset need different names.
        var upperName = upper == lower ? $"{upper} again" : upper;
        return table.Dataset([(lower, table.Values(lower)), (upperName, table.Values(upper))]);
    }

    /// <summary>Each row's two truncation limits, or null if there are none.</summary>
    private static Dataset? Truncation(Table table)
    {
        if (!table.Arguments.Has(Below) && !table.Arguments.Has(Above))
            return null;

        var limits = Dataset.FromColumns(TruncationLimits(table, Below), TruncationLimits(table, Above));
        return limits.WithNames(Below.Name, Above.Name);
    }

    /// <summary>The option is one number for all rows, or the name of a column. NaN means no limit.</summary>
    private static IEnumerable<double> TruncationLimits(Table table, Option<string> option)
    {
        if (table.Arguments.Text(option) is not { } text)
            return Enumerable.Repeat(double.NaN, table.Count);

        if (Arguments.Parse(text) is { } limit)
            return Enumerable.Repeat(limit, table.Count);

        return table.Values(text);
    }

    private static string Title(Dataset bounds)
    {
        var exact = Enumerable.Range(0, bounds.RowCount).Count(i => bounds[i, 0] == bounds[i, 1]);
        return $"Censored normal regression on {bounds.RowCount} rows, {exact} of them exact";
    }

    private static Figure[] Pictures(CensoredParameters parameters, Dataset bounds, Dataset x)
    {
        AgreementPlot.Row Row(int i) =>
            new(LinearPredictor.At(parameters.Coefficients, x, i), bounds[i, 0], bounds[i, 1]);

        return AgreementPlot.Of("response", Enumerable.Range(0, bounds.RowCount).Select(Row));
    }
}
