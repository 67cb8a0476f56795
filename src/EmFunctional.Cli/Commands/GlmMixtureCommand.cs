using System.CommandLine;
using LanguageExt;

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
    private readonly SizeSearch<GlmMixtureParameters, GlmMixtureStatistics> search;

    private GlmMixtureCommand(Arguments arguments)
    {
        this.arguments = arguments;
        var file = Table.Read(arguments);
        (table, settings) = GlmColumns.Choose(file, file.Find(arguments.Required(GlmColumns.Response)));
        start = SavedFile.Start(arguments);
        data = GlmColumns.Data(table, settings);
        search = new(arguments, start, "components");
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
        Option[] common = [Options.Prior, .. Options.Weighting, .. Options.Fitting, .. Options.Reading];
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
            return command.ChooseByCriterion(criterion, (least, most));
        return SizeTest.Run(command.table, test, least, most, command.FitForTest);
    }

    private int ChooseByCriterion(Criterion criterion, (int Least, int Most) range) =>
        search.Finish(table.Unwrap(Rank(range.Each(), criterion)), criterion, range);

    private Either<EmError, FittedSize<GlmMixtureParameters, GlmMixtureStatistics>> FitForTest(int size) =>
        Rank([size], Criterion.Aic).Map(ranked => search.ForTest(ranked[0]));

    private Either<EmError, ValueList<SizeCandidate<GlmMixture, GlmMixtureParameters>>> Rank(
        IEnumerable<int> sizes,
        Criterion criterion
    ) => GlmMixture.Choose(data, sizes, criterion, Constrain, search.Fit, arguments.Threads);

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
            Figures = parameters => GlmMixturePlot.Of(parameters, data, table),
        };
        return search.Prepare(model.Components, job);
    }
}
