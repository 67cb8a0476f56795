using System.CommandLine;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Cli;

/// <summary>emfit t.</summary>
internal static class StudentCommand
{
    // The degrees of freedom that may be given, from far heavier tails than a Cauchy's to all but a normal's.
    private const double LeastFreedom = 0.01;
    private const double MostFreedom = 1e12;

    public static readonly Option<string> Freedom = Options.Value(
        "--df",
        "X",
        "The degrees of freedom. Default: estimated."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "t",
            Summary: "A Student t distribution, which outliers do not mislead. Values may be missing.",
            Example: "sp500.csv --df 5",
            Files: [Options.File],
            Options: [Freedom, Options.Columns, .. Options.Weighting, .. Options.Fitting, .. Options.Reading],
            Run
        );

    public static double? GivenFreedom(Arguments arguments) =>
        arguments.Number(Freedom, x => x is >= LeastFreedom and <= MostFreedom, "a number from 0.01 to 1e12");

    private static int Run(Arguments arguments)
    {
        var freedom = GivenFreedom(arguments);
        var file = Table.Read(arguments);
        var columns = Array.ConvertAll(file.ChosenColumns(), file.Numeric);
        var table = file.RowsWithAny(columns);

        var data = table.Numbers(columns);
        var model = table.Unwrap(MultivariateStudent.Create(data, freedom, arguments.Threads));

        var withFreedom = freedom is null ? "" : Invariant($" with {freedom} degrees of freedom");
        var title = $"Student t{withFreedom} on {data.RowCount} rows";
        var settings = new Settings { ["columns"] = data.Names };
        var job = new Job<StudentParameters, StudentStatistics>(model, title, settings)
        {
            Figures = parameters => Pictures(parameters, data),
        };
        return Fitting.Run(arguments, job);
    }

    private static IEnumerable<Figure> Pictures(StudentParameters parameters, Dataset data)
    {
        yield return Picture(parameters, data);

        if (Enumerable.Range(0, data.ColumnCount).Any(j => data.Column(j).Any(double.IsNaN)))
            yield return MissingnessPlot.Of(data);
    }

    private static Figure Picture(StudentParameters parameters, Dataset data)
    {
        var nu = parameters.DegreesOfFreedom;
        if (data.ColumnCount > 1)
        {
            // In two dimensions, the squared distance exceeds r² with probability (1 + r²/ν)^(−ν/2).
            var squaredRadius = nu * (Math.Pow(EllipsePlot.ShareOutside, -2 / nu) - 1);
            return EllipsePlot.Of(data, parameters.Location, parameters.Scale, squaredRadius);
        }

        var scale = Math.Sqrt(parameters.Scale[0, 0]);
        double Density(double x) => StudentT.PDF(parameters.Location[0], scale, nu, x);
        return DensityPlot.Of(data, areCounts: false, ("t", Density));
    }
}
