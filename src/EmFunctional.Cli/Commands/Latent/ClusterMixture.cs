using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>emfit mixture on a cluster. It fits each size and structure in turn to the same shards in memory.</summary>
internal sealed class ClusterMixture(Arguments arguments, ClusterTable table, Settings settings, SavedFile? start)
    : IFamilyAction
{
    public static int Run(Arguments arguments)
    {
        // Mistakes in the options are reported before the shards are read.
        SizeOptions.Range(arguments, MixtureCommand.Components);
        if (SizeOptions.Criterion(arguments) == Criterion.Icl)
            throw new UsageException("--criterion icl needs the rows, which stay on the workers. Use bic or aic.");

        var start = SavedFile.Start(arguments);
        var settings = FamilyOptions.Read(arguments, start);
        if (settings.ContainsKey("columns"))
            throw new UsageException("A cluster fits one --family to all the columns.");

        using var table = ClusterTable.Open(arguments, arguments.List(Options.Columns));
        settings["columns"] = table.Columns;

        // The levels of categories are not known until the shards have been sampled.
        var categorical = settings.One("family") == "categorical" ? AnyFamily.Of(Family.Categorical()) : null;
        return Families.Of(settings, categorical).Run(new ClusterMixture(arguments, table, settings, start));
    }

    public int Run<T>(Family<T>[] families)
    {
        var range = MixtureCommand.Sizes<T>(arguments, settings, start);
        if (range.Least < range.Most && settings.GetValueOrDefault("covariance") is [])
        {
            var chosen = ChosenOnSample(families[0], range);
            return Families.Of(chosen).Run(new ClusterMixture(arguments, table, chosen, start));
        }

        var familyOf = new Dictionary<object, Family<T>>();
        Either<EmError, ShardedModel<MixtureParameters<T>, LatentStatistics>> Create(Family<T> family, int size) =>
            table.Model(ShardRecipe.Mixture(family, size)).Do(model => familyOf[model] = family);

        var search = new SizeSearch<
            ShardedModel<MixtureParameters<T>, LatentStatistics>,
            MixtureParameters<T>,
            LatentStatistics
        >(arguments, start, "components", model => Job(model, familyOf[model]))
        {
            ShowsStructure = settings.ContainsKey("covariance"),
        };
        var ranked = search.Rank(own =>
            own.Among(from size in range.Each() from family in families select Create(family, size))
        );
        return search.Finish(ranked.OrThrow(), isChoice: range.Least < range.Most || families.Length > 1);
    }

    /// <summary>
    /// The settings with the structure, and any noise, that a search of the sample finds. All the rows then choose the
    /// size.
    /// </summary>
    private Settings ChosenOnSample<T>(Family<T> family, (int Least, int Most) range)
    {
        var sample = table.Model(ShardRecipe.Mixture(family, components: 1)).OrThrow().Subsample;
        var search = new Search<Mixture<T>, MixtureParameters<T>, LatentStatistics>(SizeOptions.Criterion(arguments))
        {
            Seed = arguments.Seed,
            Cancellation = arguments.Terminal.Cancellation,
        };
        var best = search.Among(range.Each().Select(size => Mixture.Of(family, size)), sample).OrThrow()[0];
        return Families.Narrowed(settings, best.Model.Family);
    }

    /// <summary>The sample shows every level that any shard has.</summary>
    private static ValueList<string> LevelsIn(RealVector column) =>
        [.. column.Where(value => !double.IsNaN(value)).Distinct().Order().Select(value => Invariant($"{value}"))];

    private Job<MixtureParameters<T>, LatentStatistics> Job<T>(
        ShardedModel<MixtureParameters<T>, LatentStatistics> model,
        Family<T> family
    )
    {
        var own = Families.Narrowed(settings, family);
        foreach (var (j, column) in table.Columns.Index().Where(_ => settings.One("family") == "categorical"))
            own[Settings.LevelsKey(column)] = LevelsIn(model.Subsample.Column(j));

        var fitted = arguments.Flag(Options.Prior)
            ? model.WithPrior(Mixture.Create(model.Subsample, family, model.Size).OrThrow().DefaultPrior)
            : model;
        var andNoise = settings.ContainsKey("noise") ? " and noise" : "";
        return new(
            fitted,
            $"Mixture of {model.Size} {family} components{andNoise} {table.Extent(model.RowCount)}",
            own,
            model.RowCount
        );
    }
}
