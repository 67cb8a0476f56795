using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixture.</summary>
internal sealed class MixtureCommand(Table table, Settings settings, SavedFile? start) : IFamilyAction
{
    /// <summary>Covers the usual numbers of components, and keeps a search with no options short.</summary>
    public const int DefaultMostComponents = 9;

    public static readonly Option<string> Components = Options.Value(
        "--components",
        "K|1-9",
        "The number of components, or a range to choose from. Default: 1-9."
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
                SizeOptions.Rule,
                .. SizeTestOptions.Choices,
                .. Families.Choices,
                Families.Noise,
                .. GlmColumns.Choices,
                Options.Columns,
                .. Options.Weighting,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            Run
        );

    private Arguments Arguments => table.Arguments;

    public int Run<T>(Family<T> family) => Search([family]);

    private static int Run(Arguments arguments)
    {
        // A mistake in the range is reported before a large file is read.
        var range = SizeOptions.Range(arguments, Components);
        if (GlmMixtureCommand.IsWanted(arguments, Components, SizeOptions.Rule))
            return GlmMixtureCommand.Run(arguments, range, SizeOptions.Criterion(arguments));

        var file = Table.Read(arguments);
        var start = SavedFile.Start(arguments);
        var settings = Families.Choose(file, start);
        var table = file.RowsWithAny(file.Find(settings.Many("columns")));
        var command = new MixtureCommand(table, settings, start);
        return settings.One("family") == "normal"
            ? command.Search(Families.Normals(settings))
            : Families.Run(settings, command);
    }

    private (int Least, int Most) DefaultRange<T>()
    {
        if (start?.Model != "mixture")
            return (1, DefaultMostComponents);

        var saved = start.Parameters<MixtureParameters<T>>().Weights.Count;
        return (saved, saved);
    }

    /// <summary>Fits each family with each number of components, and reports the best.</summary>
    private int Search<T>(Family<T>[] families)
    {
        var data = Families.Data(table, settings);
        var (least, most) = SizeOptions.Range(Arguments, Components) ?? DefaultRange<T>();
        var criterion = SizeOptions.Criterion(Arguments);
        Families.CheckSize(settings, most);
        if (SizeTestOptions.Read(Arguments) is { } test)
            return SizeTest.Run(table, test, least, most, size => FitForTest(data, families, size));

        // Each mixture keeps its own fitting, which has the history that the winner's report needs.
        var fittings = new Dictionary<Mixture<T>, Fitting<MixtureParameters<T>, MixtureStatistics>>();
        Model<MixtureParameters<T>, MixtureStatistics> Constrain(Mixture<T> mixture)
        {
            fittings[mixture] = new(Arguments, Job(mixture, data), start);
            return fittings[mixture].Model;
        }

        ValueList<MixtureCandidate<T>> ranked;
        using (var progress = new Progress(Arguments.Terminal))
        {
            progress.Announce("mixture: starting each model");
            var search = Mixture.Search(
                data,
                families,
                Enumerable.Range(least, most - least + 1),
                criterion,
                Constrain,
                fit: (model, hopeless) =>
                    fittings.Values.First(fitting => fitting.Model == model).Fit(hopeless, progress),
                Arguments.Threads,
                Arguments.Seed,
                observe: tried =>
                    progress.Announce($"mixture: tried {tried.Model.Components} {tried.Model.Family} components"),
                Arguments.Terminal.Cancellation
            );
            ranked = table.Unwrap(search);
        }

        var best = ranked[0];
        var winner = fittings[best.Model];
        if (most == least && families.Length == 1)
            return winner.Finish(best.Fit, MixtureCriteria.OfBest(best));

        NoteChoice(ranked, criterion, isAmongStructures: families.Length > 1);
        Section[] sections = [MixtureCriteria.OfBest(best), MixtureCriteria.OfAll(ranked)];
        return winner.Finish(best.Fit, sections, leadingFigures: () => [MixtureCriteria.Chart(ranked, criterion)]);
    }

    /// <summary>One size of the one family. Mixtures of different structures need not be nested.</summary>
    private LanguageExt.Either<EmError, FittedSize<MixtureParameters<T>, MixtureStatistics>> FitForTest<T>(
        Dataset data,
        Family<T>[] families,
        int size
    )
    {
        if (families.Length > 1)
            throw new UsageException("--lrt chooses the size for one --covariance, not for several.");

        return from mixture in Mixture.Create(data, families[0], size, Arguments.Threads)
            let fitting = new Fitting<MixtureParameters<T>, MixtureStatistics>(Arguments, Job(mixture, data))
            from ranked in Mixture.Search(
                data,
                families,
                [size],
                Criterion.Aic,
                _ => fitting.Model,
                (_, _) => fitting.Fit()
            )
            select FittedSize.Of(size, fitting, ranked[0].Fit, MixtureCriteria.OfBest(ranked[0]));
    }

    private void NoteChoice<T>(ValueList<MixtureCandidate<T>> ranked, Criterion criterion, bool isAmongStructures)
    {
        var chosen = ranked[0].Model;
        if (!isAmongStructures)
        {
            var sizes = ranked.Select(candidate => candidate.Model.Components);
            Arguments.Terminal.Note(SizeOptions.ChoiceNote(criterion, chosen.Components, "components", sizes));
            return;
        }

        var acronym = criterion.Acronym();
        var structure = Families.Word(chosen.Family.Structure);
        Arguments.Terminal.Note(
            $"{structure} with {chosen.Components} components was chosen by {acronym}, among {ranked.Count} models."
        );
    }

    private Job<MixtureParameters<T>, MixtureStatistics> Job<T>(Mixture<T> model, Dataset data)
    {
        var own = new Settings(settings);
        if (Families.Word(model.Family.Structure) is { } structure)
            own["covariance"] = [structure];

        var fitted = Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
        var andNoise = settings.ContainsKey("noise") ? " and noise" : "";
        var title = $"Mixture of {model.Components} {model.Family} components{andNoise} on {data.RowCount} rows";
        return new(fitted, title, own, data.RowCount)
        {
            SamplingPrior = () => model.DefaultPrior,
            Figures = parameters => MixturePlot.Of(model.Family, parameters, data),
        };
    }
}
