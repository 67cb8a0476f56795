namespace EmFunctional.Cli;

/// <summary>emfit normal.</summary>
internal static class NormalCommand
{
    public static CommandDefinition Spec =>
        new(
            Name: "normal",
            Summary: "A mean and covariance from rows with missing values.",
            Example: "airquality.csv",
            Files: [Options.File],
            Options:
            [
                Options.Columns,
                .. Options.Weighting,
                Options.Prior,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            Run
        );

    /// <summary>The model without a prior, and the job of fitting it, which has that of --prior.</summary>
    public static (MultivariateNormal Model, Job<NormalParameters, Moments> Job) Prepare(Table table, Dataset data)
    {
        var model = table.Unwrap(MultivariateNormal.Create(data, table.Arguments.Threads));
        var fitted = table.Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;

        var title = $"Multivariate normal on {data.RowCount} rows";
        var settings = new Settings { ["columns"] = data.Names };
        var job = new Job<NormalParameters, Moments>(fitted, title, settings)
        {
            Figures = parameters => [Picture(parameters, data), MissingnessPlot.Of(data)],
        };
        return (model, job);
    }

    private static int Run(Arguments arguments)
    {
        var file = Table.Read(arguments);
        var columns = Array.ConvertAll(file.ChosenColumns(), file.Numeric);

        var table = file.RowsWithAny(columns);
        var (_, job) = Prepare(table, table.Numbers(columns));
        return Fitting.Run(arguments, job);
    }

    private static Figure Picture(NormalParameters parameters, Dataset data)
    {
        if (data.ColumnCount > 1)
            return EllipsePlot.Of(data, parameters.Mean, parameters.Covariance);

        double Density(double x) => Math.Exp(parameters.Covariance.LogDensity([x - parameters.Mean[0]]));
        return DensityPlot.Of(data, areCounts: false, ("normal", Density));
    }
}
