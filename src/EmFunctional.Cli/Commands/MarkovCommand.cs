using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit hmm.</summary>
internal sealed class MarkovCommand(Table table, Settings settings, SavedFile? start) : IFamilyAction
{
    private static readonly Option<string> States = Options.Value("--states", "K", "The number of hidden states."),
        Sequence = Options.Value(
            "--sequence",
            "column",
            "Tells independent sequences apart. Within each, the rows are in the file's order."
        );

    public static CommandDefinition Spec =>
        new(
            "hmm",
            "A hidden Markov model, with a row for each step. Observations may be missing.",
            "discoveries.csv --states 2 --family poisson",
            [Options.File],
            [
                States,
                Sequence,
                .. Families.Choices,
                Options.Columns,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            arguments =>
            {
                var (table, start) = (Table.Read(arguments), SavedFile.Start(arguments));
                var id = arguments.Text(Sequence) is { } name ? table.Find(name) : null;
                var settings = Families.Choose(table, start, id);
                if (id is not null)
                    settings["sequence"] = [id.Name];
                return Families.With(settings, new MarkovCommand(table, settings, start));
            }
        );

    /// <summary>The table with each sequence's rows together, and the sequences.</summary>
    public static (Table Table, Dataset[] Sequences) Split(Table table, Settings settings)
    {
        if (table.File.BlankLines > 0)
            table.Arguments.Terminal.Note(
                $"{table.File.BlankLines} blank lines were passed over. Write NA for a step with no observation."
            );
        if (!settings.ContainsKey("sequence"))
            return (table, [Families.Data(table, settings)]);
        var id = table.Find(settings.One("sequence"));
        var known = table.Complete(id);
        var labels = known.Labels(id);
        var groups = Enumerable.Range(0, known.Count).GroupBy(row => labels[row]).ToArray();
        var data = Families.Data(known, settings);
        return (
            known.Take(groups.SelectMany(rows => rows)),
            [.. groups.Select(rows => Dataset.FromRows(rows.Select(data.Row)).WithNames(data.Names))]
        );
    }

    public int Run<T>(Family<T> family)
    {
        var arguments = table.Arguments;
        var k = arguments.Integer(States, 1, Limits.Components)
            ?? (
                start?.Model == "hmm"
                    ? start.Parameters<MarkovParameters<T>>().States.Count
                    : throw Arguments.Absent(States)
            );
        Families.CheckSize(settings, k);
        var (ordered, sequences) = Split(table, settings);
        var model = ordered.Unwrap(HiddenMarkov.Create(sequences, family, k, arguments.Threads));
        var title =
            $"Hidden Markov model with {k} {model.Family} states on {ordered.Count} steps{(sequences.Length > 1 ? $" in {sequences.Length} sequences" : "")}";
        return Fitting.Run(
            arguments,
            new Job<MarkovParameters<T>, MarkovStatistics>(
                arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model,
                title,
                settings,
                20.0 * ordered.Count
            )
            {
                SamplingPrior = () => model.DefaultPrior,
                Figures = p =>
                    HiddenMarkov
                        .Predict(p, sequences[0], model.Family)
                        .Match(decoded => [Picture(sequences[0], decoded)], _ => Array.Empty<Figure>()),
            },
            start
        );
    }

    private static Figure Picture(Dataset sequence, MarkovPrediction decoded)
    {
        var steps = Enumerable.Range(0, Math.Min(sequence.RowCount, 1000)).ToArray();
        var plot = new Plot("step", sequence.Names[0]).Line(steps.Select(t => (t + 1.0, sequence[t, 0])), Plot.Pale, 1);
        foreach (var state in steps.GroupBy(t => decoded.Labels[t]))
            plot.Dots(state.Select(t => (t + 1.0, sequence[t, 0])), Plot.Colour(state.Key), 3);
        return plot.ToFigure($"The first {steps.Length} steps, coloured by the likeliest path of states");
    }
}
