using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixture.</summary>
internal sealed class MixtureCommand(Table table, Settings settings, SavedFile? start) : IFamilyAction
{
    /// <summary>Covers the usual numbers of components, and keeps a search with no options short.</summary>
    private const int DefaultMostComponents = 9;

    private static readonly Option<string> Components = Options.Value(
        "--components",
        "K|1-9",
        "The number of components, or a range to choose from. Default: 1-9."
    );

    private static readonly Option<string> Rule = Options.Value(
        "--criterion",
        "bic|aic|icl",
        "How to choose from a range. Default: bic."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "mixture",
            Summary: "A finite mixture. Values may be missing.",
            Example: "faithful.csv --components 2",
            Files: [Options.File],
            Options:
            [
                Components,
                Rule,
                .. Families.Choices,
                Options.Columns,
                Options.Weights,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            Run
        );

    private Arguments Arguments => table.Arguments;

    /// <summary>Fits each number of components, and reports the best.</summary>
    public int Run<T>(Family<T> family)
    {
        var data = Families.Data(table, settings);
        var (least, most) = GivenRange(Arguments) ?? DefaultRange<T>();
        var criterionName = Arguments.Choice(Rule, "bic", "aic", "icl") ?? "bic";
        var criterion = Enum.Parse<Criterion>(criterionName, ignoreCase: true);
        Families.CheckSize(settings, most);

        // Each size keeps its own fitting, which has the history that the winner's report needs.
        var fittings = new Dictionary<int, Fitting<MixtureParameters<T>, MixtureStatistics>>();
        LanguageExt.Either<EmError, Fit<MixtureParameters<T>>> Fit(Mixture<T> model, Stop hopeless)
        {
            fittings[model.Components] = new(Arguments, Job(model, data), start);
            return fittings[model.Components].Fit(hopeless);
        }

        var ranked = table.Unwrap(Mixture.Choose(data, family, Sizes(least, most), criterion, Fit, Arguments.Threads));
        var best = ranked[0];

        var criteria = new MixtureCriteria<T>(data, components => fittings[components].Model);
        List<Section> sections = [criteria.OfBest(best)];
        if (most > least)
        {
            NoteChoice(ranked, criterionName, least);
            sections.Add(criteria.OfAll(ranked));
        }
        return fittings[best.Model.Components].Finish(best.Fit, [.. sections]);
    }

    private static int Run(Arguments arguments)
    {
        // A mistake in the range is reported before a large file is read.
        GivenRange(arguments);

        var file = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var settings = Families.Choose(file, start);
        var table = file.RowsWithAny(file.Find(settings.Many("columns")));
        return Families.Run(settings, new MixtureCommand(table, settings, start));
    }

    /// <summary>The ends of --components, which is one number or a range.</summary>
    private static (int Least, int Most)? GivenRange(Arguments arguments)
    {
        if (arguments.Text(Components) is not { } text)
            return null;

        var ends = text.Split('-');
        if (ends.Length <= 2 && int.TryParse(ends[0], out var least) && int.TryParse(ends[^1], out var most))
        {
            if (1 <= least && least <= most && most <= Limits.Components)
                return (least, most);
        }
        throw arguments.Wrong(
            Components,
            $"a number from 1 to the limit of {Limits.Components}, or a range such as 1-9"
        );
    }

    private (int Least, int Most) DefaultRange<T>()
    {
        if (start?.Model != "mixture")
            return (1, DefaultMostComponents);

        var saved = start.Parameters<MixtureParameters<T>>().Weights.Count;
        return (saved, saved);
    }

    /// <summary>The sizes to try. An interrupt ends the search, but the first is always tried.</summary>
    private IEnumerable<int> Sizes(int least, int most)
    {
        yield return least;
        for (var size = least + 1; size <= most && !Arguments.Terminal.Cancellation.IsCancellationRequested; size++)
            yield return size;
    }

    private void NoteChoice<T>(ValueList<MixtureCandidate<T>> ranked, string criterion, int least)
    {
        var chosen = ranked[0].Model.Components;
        var largest = ranked.Max(candidate => candidate.Model.Components);
        var acronym = criterion.ToUpperInvariant();
        Arguments.Terminal.Note($"{chosen} components were chosen by {acronym}, from {least} to {largest}.");
    }

    private Job<MixtureParameters<T>, MixtureStatistics> Job<T>(Mixture<T> model, Dataset data)
    {
        var fitted = Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
        var title = $"Mixture of {model.Components} {model.Family} components on {data.RowCount} rows";
        return new(fitted, title, settings, data.RowCount)
        {
            SamplingPrior = () => model.DefaultPrior,
            Figures = parameters => [MixturePlot.Of(model.Family, parameters, data)],
        };
    }
}
