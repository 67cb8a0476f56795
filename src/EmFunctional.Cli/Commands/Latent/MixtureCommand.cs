using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixture.</summary>
internal sealed class MixtureCommand(LatentTable table, SavedFile? start) : IFamilyAction
{
    public static readonly Option<string> Components = Options.Value(
        "--components",
        "K|1-9",
        "The number of components, or a range to choose from. Default: 1-9, and more if those are too few."
    );
    private static readonly Option<string> Concomitants = Options.Value(
        "--concomitants",
        "a,b",
        "Covariates on which the components' weights depend."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "mixture",
            Summary: "A finite mixture, where values may be missing; or with --response, a mixture of regressions.",
            Example: "faithful.csv --components 2",
            Files: [Options.File],
            Options:
            [
                Components,
                .. SizeTestOptions.Choices,
                Concomitants,
                .. Options.Weighting,
                .. LatentOptions.Choices,
            ],
            Run
        );

    /// <summary>The numbers of components to try.</summary>
    public static (int Least, int Most) Sizes<T>(Arguments arguments, Settings settings, SavedFile? start)
    {
        var name = settings.ContainsKey("response") ? "regression-mixture" : "mixture";
        int? saved =
            start?.Model == name
                ? Math.Min(start.Parameters<MixtureParameters<T>>().Components.Count, Limits.Components)
                : null;
        var range = LatentOptions.Sizes(arguments, Components, settings, saved) ?? (1, Mixture.UsualMostComponents);
        Families.CheckSize(settings, range.Most);
        return range;
    }

    /// <summary>Fits each family with each number of components, and reports the best.</summary>
    public int Run<T>(Family<T>[] families)
    {
        var arguments = table.Rows.Arguments;
        var range = Sizes<T>(arguments, table.Settings, start);
        var search = new SizeSearch<Mixture<T>, MixtureParameters<T>, LatentStatistics>(
            arguments,
            start,
            "components",
            Job
        )
        {
            ShowsStructure = table.Settings.ContainsKey("covariance"),
        };
        IEnumerable<MixtureSpec<T>> Specs(int size) => families.Select(family => table.MixtureOf(family, size));

        if (SizeTestOptions.Read(arguments) is not { } test)
        {
            var goesOn = !arguments.Has(Components);
            var ranked = table.Rows.Unwrap(
                search.Rank(own => (own with { GoesOn = goesOn }).Among(range.Each().SelectMany(Specs), table.Data))
            );
            table.NoteOutliers(ranked[0].Model.Family, () =>
                ranked[0].Model.Spec.Predict(ranked[0].Fit.Parameters, table.Data)
            );
            return search.Finish(ranked, isChoice: range.Least < range.Most || families.Length > 1);
        }

        // Mixtures of different structures need not be nested.
        if (families.Length > 1)
            throw new UsageException("--lrt chooses the size for one --covariance, not for several.");
        return SizeTest.Run(table.Rows, test, range.Least, range.Most, size =>
            search.Rank(own => own.Among(Specs(size), table.Data)).Map(ranked => search.ForTest(ranked[0]))
        );
    }

    private static int Run(Arguments arguments)
    {
        // Mistakes in the options are reported before a large file is read.
        SizeOptions.Range(arguments, Components);
        var isRegression = arguments.Has(RegressionOptions.Response);
        if (isRegression)
            RegressionOptions.RefuseOthers(arguments, RegressionOptions.Response, Options.Columns);
        else if (arguments.Given.Intersect(RegressionOptions.Choices).FirstOrDefault() is { } stray)
            throw new UsageException($"{stray.Name} goes with --response.");

        var file = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var (rows, settings) = LatentOptions.Choose(file, start, Concomitants, isRegression);
        var table = new LatentTable(rows, settings, steps: null, withLabels: true);
        return table.Family.Run(new MixtureCommand(table, start));
    }

    private Job<MixtureParameters<T>, LatentStatistics> Job<T>(Mixture<T> model)
    {
        var fitted = table.Rows.Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
        var title =
            $"Mixture of {table.Describe(model.Components, model.Family, "components")} on {table.Rows.Count} rows";
        return new(fitted, title, Families.Narrowed(table.Settings, model.Family))
        {
            SamplingPrior = () => model.DefaultPrior,
            Sections = parameters =>
                table is { Response: null, Covariates: [] }
                    ? []
                    : model.Spec.PredictInFull(parameters, table.Data).Map(SizesIn).Successes(),
            Figures = parameters => MixturePlot.Of(model, parameters, table),
        };
    }

    /// <summary>Each component's expected rows, and those for which it is the likeliest.</summary>
    private Section SizesIn(MixturePrediction prediction)
    {
        // A row with no trials is not fitted.
        var trials = table.Trials is { } name ? table.Data.Select(name) : null;
        var weights = RealVector.Generate(table.Rows.Count, row =>
            trials?[row, 0] == 0 ? 0 : table.Data.Weights?[row] ?? 1
        );

        object?[] Row(int k)
        {
            var expected = weights.Dot(prediction.Memberships.Column(k));
            var assigned = weights.Where((_, i) => prediction.Labels[i] == k).Sum();
            return [k + 1, expected / weights.Sum(), expected, assigned];
        }

        string[] fields = ["component", "share", "expectedRows", "assignedRows"];
        return new(
            "sizes",
            "The components' sizes",
            fields,
            [.. Enumerable.Range(0, prediction.Weights.ColumnCount).Select(Row)]
        );
    }
}
