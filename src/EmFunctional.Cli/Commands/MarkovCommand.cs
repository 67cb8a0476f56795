using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit hmm.</summary>
internal sealed class MarkovCommand(SequenceRows rows, Settings settings, SavedFile? start) : IFamilyAction
{
    /// <summary>A step is dearer than a row of a mixture, because of the forward and backward passes.</summary>
    public const double CostOfStep = 20;

    public static readonly Option<string> States = Options.Value(
        "--states",
        "K|1-4",
        "The number of hidden states, or a range to choose from."
    );

    private static readonly Option<string> Components = Options.Value(
        "--components",
        "M",
        "Each state emits from a mixture of this many components. Default: 1."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "hmm",
            Summary: "A hidden Markov model, with a row for each step. Observations may be missing.",
            Example: "discoveries.csv --states 2 --family poisson",
            Files: [Options.File],
            Options:
            [
                States,
                SizeOptions.Rule,
                .. SequenceRows.Choices,
                Components,
                .. Families.Choices,
                Options.Columns,
                .. MarkovRegressionCommand.Choices,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            Run
        );

    /// <summary>The components in each state's mixture, from settings that may be a saved fit's.</summary>
    public static int ComponentsPerState(Settings settings)
    {
        if (!settings.ContainsKey("components"))
            return 1;

        return int.TryParse(settings.One("components"), out var count) && count is >= 1 and <= Limits.Components
            ? count
            : throw new UsageException("The setting \"components\" of the saved fit is damaged.");
    }

    /// <summary>Those of --states, or else the one number of the fit to start from.</summary>
    public static (int Least, int Most) StateRange<T>(Arguments arguments, SavedFile? start, string model)
    {
        if (SizeOptions.Range(arguments, States) is { } given)
            return given;
        if (start?.Model != model)
            throw Arguments.Absent(States);

        var saved = Math.Clamp(start.Parameters<MarkovParameters<T>>().States.Count, 1, Limits.Components);
        return (saved, saved);
    }

    public int Run<T>(Family<T> family) =>
        ComponentsPerState(settings) is > 1 and var count
            ? Search(HiddenMarkov.MixturesOf(family, count))
            : Search(family);

    private static int Run(Arguments arguments)
    {
        if (MarkovRegressionCommand.IsWanted(arguments))
            return MarkovRegressionCommand.Run(arguments);

        var table = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var rows = SequenceRows.ToFit(table);
        var settings = Families.Choose(table, start, rows.Timeline.Columns);
        if (settings.ContainsKey("noise"))
            throw new UsageException($"{start?.Name} is a fit of a mixture with noise, which hmm cannot start from.");
        rows.AddTo(settings);

        var saved = start?.Model == "hmm" ? ComponentsPerState(start.Settings) : 1;
        var components = arguments.Integer(Components, 1, Limits.Components) ?? saved;
        if (start?.Model == "hmm" && components != saved)
            throw new UsageException($"{start.Name} was fitted with --components {saved}, not {components}.");
        if (components > 1)
            settings["components"] = [Invariant($"{components}")];

        return Families.Run(settings, new MarkovCommand(rows, settings, start));
    }

    /// <summary>Fits each number of states, and reports the best.</summary>
    private int Search<T>(Family<T> family)
    {
        var arguments = rows.Ordered.Arguments;
        var range = StateRange<T>(arguments, start, "hmm");
        var criterion = SizeOptions.Criterion(arguments);
        Families.CheckSize(settings, range.Most * ComponentsPerState(settings));

        var sequences = rows.Split(Families.Data(rows.Ordered, settings));
        var search = new SizeSearch<MarkovParameters<T>, MarkovStatistics>(arguments, start, "states");

        Model<MarkovParameters<T>, MarkovStatistics> Constrain(HiddenMarkov<T> model)
        {
            var fitted = arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
            var title = $"Hidden Markov model with {model.States} {model.Family} states on {rows.Size}";
            var cost = CostOfStep * rows.Ordered.Count;
            var job = new Job<MarkovParameters<T>, MarkovStatistics>(fitted, title, settings, cost)
            {
                SamplingPrior = () => model.DefaultPrior,
                Figures = theta => MarkovPlot.Of(sequences[0], HiddenMarkov.Predict(theta, sequences[0], model.Family)),
            };
            return search.Prepare(model.States, job);
        }

        var threads = arguments.Threads;
        var ranked = HiddenMarkov.Choose(sequences, family, range.Each(), criterion, Constrain, search.Fit, threads);
        return search.Finish(rows.Ordered.Unwrap(ranked), criterion, range);
    }
}
