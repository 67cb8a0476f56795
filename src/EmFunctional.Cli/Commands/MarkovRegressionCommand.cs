using System.CommandLine;
using Parameters = EmFunctional.Models.MarkovParameters<EmFunctional.Models.GlmComponent>;

namespace EmFunctional.Cli;

/// <summary>emfit hmm --predictors: a hidden Markov model whose states are regressions.</summary>
internal static class MarkovRegressionCommand
{
    /// <summary>The name that its reports and saved fits carry.</summary>
    public const string ModelName = "hmm-regression";

    public static Option[] Choices => [Options.Predictors, GlmColumns.Response, Options.Factors, GlmColumns.Offset];

    /// <summary>Whether the options ask for a regression. Those that do not go with one are then refused.</summary>
    public static bool IsWanted(Arguments arguments)
    {
        if (arguments.Given.Intersect(Choices).FirstOrDefault() is not { } asking)
            return false;

        Option[] ofChain = [MarkovCommand.States, .. SequenceRows.Choices, SizeOptions.Rule];
        Option[] ofStates = [.. Choices, Options.Columns, Families.Name, Families.Trials, Options.Prior];
        var foreign = arguments.Given.Except([.. ofChain, .. ofStates, .. Options.Fitting, .. Options.Reading]);
        return foreign.FirstOrDefault() is { } stray
            ? throw new UsageException($"{stray.Name} does not go with {asking.Name}.")
            : true;
    }

    /// <summary>Fits each number of states, reports the best, and returns the exit status.</summary>
    public static int Run(Arguments arguments)
    {
        var start = SavedFile.Start(arguments);
        var range = MarkovCommand.StateRange<GlmComponent>(arguments, start, ModelName);
        var criterion = SizeOptions.Criterion(arguments);

        var file = Table.Read(arguments);
        var rows = SequenceRows.ToFit(file, arguments.List(GlmColumns.Response));
        var (_, settings) = GlmColumns.Choose(file, ResponseIn(file, rows.Timeline.Columns), keepsIncompleteRows: true);
        rows.AddTo(settings);
        var sequences = rows.Split(GlmColumns.Data(rows.Ordered, settings));
        var search = new SizeSearch<Parameters, MarkovRegressionStatistics>(arguments, start, "states");

        Model<Parameters, MarkovRegressionStatistics> Constrain(MarkovRegression model)
        {
            var fitted = arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
            var title = $"Hidden Markov model with {model.States} {settings.One("family")} regressions on {rows.Size}";
            var cost = MarkovCommand.CostOfStep * rows.Ordered.Count;
            var job = new Job<Parameters, MarkovRegressionStatistics>(fitted, title, settings, cost)
            {
                Figures = theta => MarkovPlot.Of(sequences[0].Response, MarkovRegression.Predict(theta, sequences[0])),
            };
            return search.Prepare(model.States, job);
        }

        var ranked = MarkovRegression.Choose(
            sequences,
            range.Each(),
            criterion,
            Constrain,
            search.Fit,
            arguments.Threads
        );
        return search.Finish(rows.Ordered.Unwrap(ranked), criterion, range);
    }

    /// <summary>That of --response or --columns, or else the one numeric column that has no other part.</summary>
    private static Column ResponseIn(Table file, Column[] ofSequences)
    {
        var arguments = file.Arguments;
        if (arguments.Has(GlmColumns.Response) && arguments.Has(Options.Columns))
            throw new UsageException("Name the response with --response or with --columns, not both.");
        if (arguments.Text(GlmColumns.Response) is { } name)
            return file.Find(name);

        Option<string>[] others = [Options.Predictors, GlmColumns.Offset, Families.Trials];
        var named = others.SelectMany(arguments.List).SelectMany(term => (string[])[term, .. term.Split(':', '*')]);
        var columns = file.ChosenColumns(withText: false, [.. ofSequences, .. named.Where(file.Has).Select(file.Find)]);
        if (columns is [var only])
            return only;

        var names = Column.ListNames(columns);
        throw new UsageException($"A regression explains one column, not {names}. Choose it with --response.");
    }
}
