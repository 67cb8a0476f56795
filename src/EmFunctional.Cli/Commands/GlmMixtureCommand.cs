using System.CommandLine;
using LanguageExt;
using GlmFitting = EmFunctional.Cli.Fitting<
    EmFunctional.Models.GlmMixtureParameters,
    EmFunctional.Models.GlmMixtureStatistics
>;

namespace EmFunctional.Cli;

/// <summary>emfit mixture --response: a mixture of regressions.</summary>
internal sealed class GlmMixtureCommand
{
    /// <summary>The name that its reports and saved fits carry.</summary>
    public const string ModelName = "regression-mixture";

    /// <summary>The same as for other mixtures.</summary>
    private const int DefaultMostComponents = 9;

    private readonly Arguments arguments;
    private readonly Table table;
    private readonly Settings settings;
    private readonly SavedFile? start;
    private readonly GlmData data;

    /// <summary>Each size keeps its own fitting, which has the history that the winner's report needs.</summary>
    private readonly Dictionary<int, GlmFitting> fittings = [];

    private GlmMixtureCommand(Arguments arguments)
    {
        this.arguments = arguments;
        (table, settings) = GlmColumns.Choose(Table.Read(arguments));
        start = SavedFile.Start(arguments);
        data = GlmColumns.Data(table, settings);
    }

    /// <summary>Whether the options ask for a regression. Those that do not go with the answer are refused.</summary>
    /// <param name="arguments">The options of emfit mixture.</param>
    /// <param name="shared">Those of the command's own options that a regression takes too.</param>
    public static bool IsWanted(Arguments arguments, params Option[] shared)
    {
        if (!arguments.Has(GlmColumns.Response))
        {
            var stray = arguments.Given.Intersect(GlmColumns.Choices).FirstOrDefault();
            return stray is null ? false : throw new UsageException($"{stray.Name} goes with --response.");
        }

        Option[] own = [.. GlmColumns.Choices, .. SizeTestOptions.Choices, Families.Name, Families.Trials];
        Option[] common = [Options.Prior, Options.Weights, .. Options.Fitting, .. Options.Reading];
        var foreign = arguments.Given.Except([.. shared, .. own, .. common]).FirstOrDefault();
        return foreign is null ? true : throw new UsageException($"{foreign.Name} does not go with --response.");
    }

    /// <summary>Fits each number of components, reports the best, and returns the exit status.</summary>
    public static int Run(Arguments arguments, (int Least, int Most)? range, Criterion criterion)
    {
        var test = SizeTestOptions.Read(arguments);
        var command = new GlmMixtureCommand(arguments);
        var (least, most) = range ?? command.DefaultRange();
        if (test is null)
            return command.ChooseByCriterion(criterion, least, most);
        return SizeTest.Run(command.table, test, least, most, command.FitForTest);
    }

    private int ChooseByCriterion(Criterion criterion, int least, int most)
    {
        var ranked = table.Unwrap(Rank(Enumerable.Range(least, most - least + 1), criterion));
        var best = ranked[0];
        var winner = fittings[best.Model.Components];
        if (most == least)
            return winner.Finish(best.Fit, GlmMixtureTables.Criteria(best));

        var largest = ranked.Max(candidate => candidate.Model.Components);
        var acronym = criterion.ToString().ToUpperInvariant();
        arguments.Terminal.Note(
            $"{best.Model.Components} components were chosen by {acronym}, from {least} to {largest}."
        );

        Section[] sections = [GlmMixtureTables.Criteria(best), GlmMixtureTables.Candidates(ranked)];
        return winner.Finish(best.Fit, sections, leadingFigures: () => [GlmMixtureTables.Chart(ranked, criterion)]);
    }

    private Either<EmError, FittedSize<GlmMixtureParameters, GlmMixtureStatistics>> FitForTest(int size) =>
        from ranked in Rank([size], Criterion.Aic)
        select FittedSize.Of(size, fittings[size], ranked[0].Fit, GlmMixtureTables.Criteria(ranked[0]));

    private Either<EmError, ValueList<GlmMixtureCandidate>> Rank(IEnumerable<int> sizes, Criterion criterion) =>
        GlmMixture.Choose(
            data,
            sizes,
            criterion,
            Constrain,
            fit: (model, hopeless) => fittings.Values.First(fitting => fitting.Model == model).Fit(hopeless),
            arguments.Threads
        );

    private (int Least, int Most) DefaultRange()
    {
        if (start?.Model != ModelName)
            return (1, DefaultMostComponents);

        var saved = Math.Clamp(start.Parameters<GlmMixtureParameters>().Components.Count, 1, Limits.Components);
        return (saved, saved);
    }

    /// <summary>Sets up the fitting of one size, and returns its model, with any prior and holds.</summary>
    private Model<GlmMixtureParameters, GlmMixtureStatistics> Constrain(GlmMixture model)
    {
        var fitted = arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model;
        var title = $"Mixture of {model.Components} {settings.One("family")} regressions on {table.Count} rows";
        var job = new Job<GlmMixtureParameters, GlmMixtureStatistics>(fitted, title, settings, table.Count)
        {
            Sections = parameters => GlmMixtureTables.Sizes(parameters, data),
            Figures = parameters => GlmMixturePlot.Of(parameters, data),
        };

        fittings[model.Components] = new(arguments, job, start);
        return fittings[model.Components].Model;
    }
}
