using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The commands that take --cluster, when they are given it.</summary>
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
            LatentOptions.Labels,
            RegressionCommand.Responses,
            .. FactorCommand.OnCluster,
            Options.Columns,
            .. Options.Weighting,
            .. Options.Reading,
            ClusterOptions.Cluster,
            ClusterOptions.Checkpoint,
        ];

    /// <summary>Runs a command, named as on the command line, and returns the exit status.</summary>
    public static int Run(string command, Arguments arguments)
    {
        if (command == "predict")
            return ClusterPrediction.Run(arguments);

        RefuseWhatNeedsRows(command, arguments);
        return command switch
        {
            "mixture" => ClusterMixture.Run(arguments),
            "normal" => Normal(arguments),
            "t" => Student(arguments),
            "factor" => FactorCommand.RunOnCluster(arguments),
            "censored" => Censored(arguments),
            _ => Regression(arguments),
        };
    }

    private static void RefuseWhatNeedsRows(string command, Arguments arguments)
    {
        Option[] own = command is "regression" or "censored"
            ? [Options.Predictors, Options.Factors, .. FamilyOptions.Bounds]
            : [];
        bool Applies(Option option) => Supported.Contains(option) || own.Contains(option);

        if (arguments.Given.FirstOrDefault(option => !Applies(option)) is { } stray)
            throw new UsageException($"{stray.Name} does not go with --cluster.");

        if (arguments.Text(Options.Errors) is { } method && MethodsOnRows.Contains(method.ToLowerInvariant()))
            throw new UsageException($"--se {method} needs the rows, which stay on the workers. Use --se auto.");
    }

    private static int Normal(Arguments arguments)
    {
        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        var model = table.Model(MultivariateNormal.Of()).OrThrow();
        var fitted = arguments.Flag(Options.Prior)
            ? model.WithPrior(MultivariateNormal.Create(model.Subsample).OrThrow().DefaultPrior)
            : model;

        var title = $"Multivariate normal {table.Extent(model.RowCount)}";
        return Fit(arguments, fitted, title, new() { ["columns"] = table.Columns });
    }

    private static int Student(Arguments arguments)
    {
        var freedom = StudentCommand.GivenFreedom(arguments);
        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        var model = table.Model(MultivariateStudent.Of(freedom)).OrThrow();

        var withFreedom = freedom is null ? "" : Invariant($" with {freedom} degrees of freedom");
        var title = $"Student t{withFreedom} {table.Extent(model.RowCount)}";
        return Fit(arguments, model, title, new() { ["columns"] = table.Columns });
    }

    private static int Regression(Arguments arguments)
    {
        var settings = new Settings();
        using var table = WithPredictors(
            arguments,
            arguments.RequiredList(RegressionCommand.Responses),
            "responses",
            settings
        );
        var responses = settings["responses"];
        var model = table.Model(NormalRegression.Of(responses, [.. table.Columns.Except(responses)])).OrThrow();
        return Fit(arguments, model, $"Normal regression {table.Extent(model.RowCount)}", settings);
    }

    private static int Censored(Arguments arguments)
    {
        var settings = new Settings();
        string[] given = [arguments.Required(CensoredCommand.Lower), arguments.Required(CensoredCommand.Upper)];
        using var table = WithPredictors(arguments, given, "bounds", settings);
        var bounds = settings["bounds"];
        var model = table
            .Model(CensoredRegression.Of(bounds[0], bounds[1], [.. table.Columns.Except(bounds)]))
            .OrThrow();
        return Fit(arguments, model, $"Censored normal regression {table.Extent(model.RowCount)}", settings);
    }

    /// <summary>The table of some outcomes and the coded terms of --predictors. The settings are given both.</summary>
    private static ClusterTable WithPredictors(Arguments arguments, string[] outcomes, string key, Settings settings)
    {
        Term[] TermsBy(Func<string, string> nameOf) =>
            Formula.TermsIn(new(Has: _ => false, nameOf), arguments, Options.Predictors);
        string[] predictors =
        [
            .. TermsBy(name => name).SelectMany(term => term.Variables).Select(variable => variable.Column).Distinct(),
        ];
        string[] named = [.. outcomes.Distinct(), .. predictors];
        var table = ClusterTable.Open(arguments, named, files =>
            files with
            {
                Required = [.. predictors],
                CategoriesIfText = [.. predictors],
                Categories = [.. arguments.List(Options.Factors)],
            }
        );
        try
        {
            var spelt = named.Zip(table.Columns).ToDictionary();
            var terms = TermsBy(name => spelt[name]);
            settings[key] = [.. outcomes.Select(name => spelt[name])];
            settings["predictors"] = [.. terms.Select(term => term.Name)];
            table.KeepLevels(settings);
            if (settings[key].FirstOrDefault(name => settings.ContainsKey(Settings.LevelsKey(name))) is { } coded)
                throw new UsageException($"--factors is for predictors, and {coded} is not one.");

            Terms.Keep(terms, settings, arguments.Terminal);
            table.Derive([
                .. settings[key].Distinct().Select(DerivedColumn.Of),
                .. Terms.Derived(settings["predictors"], settings),
            ]);
            return table;
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    private static int Fit<TParams, TStats>(
        Arguments arguments,
        Model<TParams, TStats> model,
        string title,
        Settings settings
    ) => Fitting.Run(arguments, new Job<TParams, TStats>(model, title, settings));
}
