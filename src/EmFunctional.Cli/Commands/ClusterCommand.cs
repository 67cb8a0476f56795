using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixture, normal, t and regression, when they are given --cluster.</summary>
internal static class ClusterCommand
{
    /// <summary>The standard errors that need the rows one by one, or drawn anew.</summary>
    private static readonly string[] MethodsOnRows = ["empirical", "sandwich", "expected", "bootstrap"];

    /// <summary>The options that work on a cluster. Any other is refused, and not ignored.</summary>
    private static Option[] Supported =>
        [
            .. Options.Fitting,
            .. FamilyOptions.Choices,
            .. ClusterOptions.Connecting,
            MixtureCommand.Components,
            SizeOptions.Rule,
            RegressionCommand.Responses,
            Options.Columns,
            .. Options.Weighting,
            .. Options.Reading,
            ClusterOptions.Cluster,
            ClusterOptions.Checkpoint,
        ];

    /// <summary>Runs a command, named as on the command line, and returns the exit status.</summary>
    public static int Run(string command, Arguments arguments)
    {
        RefuseWhatNeedsRows(command, arguments);
        return command switch
        {
            "mixture" => ClusterMixture.Run(arguments),
            "normal" => Normal(arguments),
            "t" => Student(arguments),
            _ => Regression(arguments),
        };
    }

    private static void RefuseWhatNeedsRows(string command, Arguments arguments)
    {
        bool Applies(Option option) =>
            Supported.Contains(option) || (option == Options.Predictors && command == "regression");

        if (arguments.Given.FirstOrDefault(option => !Applies(option)) is { } stray)
            throw new UsageException($"{stray.Name} does not go with --cluster.");

        if (arguments.Text(Options.Errors) is { } method && MethodsOnRows.Contains(method.ToLowerInvariant()))
            throw new UsageException($"--se {method} needs the rows, which stay on the workers. Use --se auto.");
    }

    private static int Normal(Arguments arguments)
    {
        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        var model = table.Model(ShardRecipe.Normal()).OrThrow();
        var fitted = arguments.Flag(Options.Prior)
            ? model.WithPrior(MultivariateNormal.Create(model.Subsample).OrThrow().DefaultPrior)
            : model;

        var title = $"Multivariate normal {table.Extent(model.RowCount)}";
        return Fit(arguments, fitted, title, new() { ["columns"] = table.Columns }, model.RowCount);
    }

    private static int Student(Arguments arguments)
    {
        var freedom = StudentCommand.GivenFreedom(arguments);
        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        var model = table.Model(ShardRecipe.Student(freedom)).OrThrow();

        var withFreedom = freedom is null ? "" : Invariant($" with {freedom} degrees of freedom");
        var title = $"Student t{withFreedom} {table.Extent(model.RowCount)}";
        return Fit(arguments, model, title, new() { ["columns"] = table.Columns }, model.RowCount);
    }

    private static int Regression(Arguments arguments)
    {
        var responses = arguments.RequiredList(RegressionCommand.Responses);
        var predictors = arguments.List(Options.Predictors);
        if (
            predictors.FirstOrDefault(term =>
                term.AsSpan().ContainsAny(":*^") || term.StartsWith("log(", StringComparison.Ordinal)
            ) is
            { } interaction
        )
            throw new UsageException($"On a cluster, the term {interaction} must be a column with a plain name.");

        using var table = ClusterTable.Open(arguments, [.. responses, .. predictors], required: predictors);
        var model = table.Model(ShardRecipe.Regression(responses.Length)).OrThrow();

        var settings = new Settings { ["responses"] = [.. responses], ["predictors"] = [.. predictors] };
        return Fit(arguments, model, $"Normal regression {table.Extent(model.RowCount)}", settings, model.RowCount);
    }

    private static int Fit<TParams, TStats>(
        Arguments arguments,
        Model<TParams, TStats> model,
        string title,
        Settings settings,
        long rows
    ) => Fitting.Run(arguments, new Job<TParams, TStats>(model, title, settings, rows));
}
