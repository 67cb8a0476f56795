using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit hmm.</summary>
internal sealed class MarkovCommand(LatentTable table, SequenceRows steps, SavedFile? start) : IFamilyAction
{
    private static readonly Option<string> States = Options.Value(
        "--states",
        "K|1-4",
        "The number of hidden states, or a range to choose from."
    );
    private static readonly Option<string> Components = Options.Value(
        "--components",
        "M",
        "Each state emits from a mixture of this many components. Default: 1."
    );
    private static readonly Option<string> Transitions = Options.Value(
        "--transition-predictors",
        "a,b",
        "Covariates on which the move into each step depends."
    );
    private static readonly Option<string> Lags = Options.Value(
        "--lags",
        "N",
        "A switching autoregression, with this many earlier values of the response as predictors."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "hmm",
            Summary: "A hidden Markov model, with a row for each step. Observations may be missing.",
            Example: "discoveries.csv --states 2 --family poisson",
            Files: [Options.File],
            Options: [States, .. SequenceRows.Choices, Components, Transitions, Lags, .. LatentOptions.Choices],
            Run
        );

    /// <summary>Fits each family with each number of states, and reports the best.</summary>
    public int Run<T>(Family<T>[] families)
    {
        var arguments = table.Rows.Arguments;
        var name = table.Response is null ? "hmm" : "hmm-regression";
        int? saved =
            start?.Model == name
                ? Math.Min(start.Parameters<MarkovParameters<T>>().States.Count, Limits.Components)
                : null;
        var range = LatentOptions.Sizes(arguments, States, table.Settings, saved) ?? throw Arguments.Absent(States);
        Families.CheckSize(table.Settings, range.Most);

        var specs = from size in range.Each() from family in families select table.ChainOf(family, size);
        var search = new SizeSearch<HiddenMarkov<T>, MarkovParameters<T>, LatentStatistics>(
            arguments,
            start,
            "states",
            Job
        )
        {
            ShowsStructure =
                families.Length > 1
                || (range.Least < range.Most && table.Settings.GetValueOrDefault("covariance") is []),
        };
        var ranked = table.Rows.Unwrap(search.Rank(own => own.Among(specs, table.Data)));
        table.NoteOutliers(ranked[0].Model.Family, () =>
            ranked[0].Model.Spec.Predict(ranked[0].Fit.Parameters, table.Data)
        );
        return search.Finish(ranked, isChoice: range.Least < range.Most || families.Length > 1);
    }

    private static int Run(Arguments arguments)
    {
        var asking = arguments.Given.Intersect([.. RegressionOptions.Choices, Lags]).FirstOrDefault();
        if (asking is not null)
            RegressionOptions.RefuseOthers(arguments, asking, Components);

        var file = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var steps = SequenceRows.ToFit(file, arguments.List(RegressionOptions.Response));
        var (rows, settings) = LatentOptions.Choose(file, start, Transitions, isRegression: asking is not null, steps);

        var saved = (start?.Model == "hmm" ? start.Settings.Integer("components", Limits.Components) : null) ?? 1;
        var components = arguments.Integer(Components, 1, Limits.Components) ?? saved;
        if (start?.Model == "hmm" && components != saved)
            throw new UsageException($"{start.Name} was fitted with --components {saved}, not {components}.");
        if (components > 1)
            settings["components"] = [Invariant($"{components}")];
        if (arguments.Integer(Lags, 1, Limits.FittedColumns) is { } lags)
            settings["lags"] = [Invariant($"{lags}")];

        var table = new LatentTable(rows, settings, steps, withLabels: true);
        return table.Family.Run(new MarkovCommand(table, steps, start));
    }

    private Job<MarkovParameters<T>, LatentStatistics> Job<T>(HiddenMarkov<T> model)
    {
        var fitted = table.Rows.Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
        var title = $"Hidden Markov model with {table.Describe(model.States, model.Family, "states")} on {steps.Size}";
        return new(fitted, title, Families.Narrowed(table.Settings, model.Family))
        {
            SamplingPrior = () => model.DefaultPrior,
            Figures = parameters =>
                model.Spec.Predict(parameters, table.Data).TryGet(out var decoded, out _)
                    ?
                    [
                        .. MarkovPlot.Of(table.Data, decoded, model.States, steps.Timeline.Sequences[0].Length),
                        .. Residuals(decoded),
                    ]
                    : [],
        };
    }

    /// <summary>A binomial's fitted value is that of one trial.</summary>
    private Figure[] Residuals(Dataset decoded)
    {
        if (table.Response is not { } response || !decoded.Names.Contains("fitted"))
            return [];

        var trials = table.Trials is { } name ? table.Data.Select(name) : null;
        var rows = decoded
            .Select("fitted")
            .Column(0)
            .Select((fitted, t) => AgreementPlot.Row.Exact(fitted, table.Data[t, 0] / (trials?[t, 0] ?? 1)));
        return AgreementPlot.Of(response, rows);
    }
}
