using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit hmm.</summary>
internal sealed class MarkovCommand(Table table, Settings settings, SavedFile? start) : IFamilyAction
{
    /// <summary>A step is dearer than a row of a mixture, because of the forward and backward passes.</summary>
    private const double CostOfStep = 20;

    /// <summary>More steps than this could not be told apart across a plot.</summary>
    private const int MostPlottedSteps = 1000;

    private static readonly Option<string> States = Options.Value("--states", "K", "The number of hidden states.");

    private static readonly Option<string> Sequence = Options.Value(
        "--sequence",
        "column",
        "Tells independent sequences apart. Within each, the rows are in the file's order."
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
                Sequence,
                .. Families.Choices,
                Options.Columns,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            Run
        );

    /// <summary>The table with each sequence's rows together, and the sequences in that order.</summary>
    public static (Table Ordered, Dataset[] Sequences) SplitIntoSequences(Table table, Settings settings)
    {
        var blankLines = table.File.BlankLines;
        if (blankLines > 0)
        {
            var note = $"{blankLines} blank lines were passed over. Write NA for a step with no observation.";
            table.Arguments.Terminal.Note(note);
        }

        if (!settings.ContainsKey("sequence"))
            return (table, [Families.Data(table, settings)]);

        var idColumn = table.Find(settings.One("sequence"));
        var identified = table.RowsWithAll(idColumn);
        var ids = identified.Labels(idColumn);
        var rowsBySequence = Enumerable.Range(0, identified.Count).GroupBy(row => ids[row]).ToArray();

        var data = Families.Data(identified, settings);
        Dataset Steps(IEnumerable<int> rows) => Dataset.FromRows(rows.Select(data.Row)).WithNames(data.Names);

        var ordered = identified.Take(rowsBySequence.SelectMany(rows => rows));
        return (ordered, [.. rowsBySequence.Select(Steps)]);
    }

    public int Run<T>(Family<T> family)
    {
        var arguments = table.Arguments;
        var states = StateCount<T>();
        Families.CheckSize(settings, states);

        var (ordered, sequences) = SplitIntoSequences(table, settings);
        var model = ordered.Unwrap(HiddenMarkov.Create(sequences, family, states, arguments.Threads));
        var fitted = arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;

        var inSequences = sequences.Length > 1 ? $" in {sequences.Length} sequences" : "";
        var title = $"Hidden Markov model with {states} {model.Family} states on {ordered.Count} steps{inSequences}";
        var job = new Job<MarkovParameters<T>, MarkovStatistics>(fitted, title, settings, CostOfStep * ordered.Count)
        {
            SamplingPrior = () => model.DefaultPrior,
            Figures = parameters => Pictures(parameters, sequences[0], model.Family),
        };
        return Fitting.Run(arguments, job, start);
    }

    private static int Run(Arguments arguments)
    {
        var table = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var idColumn = arguments.Text(Sequence) is { } name ? table.Find(name) : null;

        var settings = Families.Choose(table, start, idColumn);
        if (settings.ContainsKey("noise"))
            throw new UsageException($"{start?.Name} is a fit of a mixture with noise, which hmm cannot start from.");
        if (idColumn is not null)
            settings["sequence"] = [idColumn.Name];

        return Families.Run(settings, new MarkovCommand(table, settings, start));
    }

    /// <summary>The start of a sequence, coloured by state; or nothing if it cannot be decoded.</summary>
    private static Figure[] Pictures<T>(MarkovParameters<T> parameters, Dataset sequence, Family<T> family)
    {
        if (!HiddenMarkov.Predict(parameters, sequence, family).TryGet(out var decoded, out _))
            return [];

        var steps = Enumerable.Range(0, Math.Min(sequence.RowCount, MostPlottedSteps)).ToArray();
        (double X, double Y) Point(int t) => (t + 1, sequence[t, 0]);

        var plot = new Plot("step", sequence.Names[0]);
        plot.AddLine(steps.Select(Point), Plot.Pale, thickness: 1);
        foreach (var state in steps.GroupBy(t => decoded.Labels[t]))
            plot.AddDots(state.Select(Point), Plot.Colour(state.Key), size: 3);

        return [plot.ToFigure($"The first {steps.Length} steps, coloured by the likeliest path of states")];
    }

    /// <summary>That of --states, or else that of the fit to start from.</summary>
    private int StateCount<T>()
    {
        if (table.Arguments.Integer(States, 1, Limits.Components) is { } given)
            return given;

        if (start?.Model != "hmm")
            throw Arguments.Absent(States);

        return start.Parameters<MarkovParameters<T>>().States.Count;
    }
}
