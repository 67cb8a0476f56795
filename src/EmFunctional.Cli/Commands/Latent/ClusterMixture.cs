using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>emfit mixture on a cluster. Every size and structure is fitted to the same shards in memory.</summary>
internal sealed class ClusterMixture(Arguments arguments, ClusterTable table, Settings settings, SavedFile? start)
    : IFamilyAction
{
    public static int Run(Arguments arguments)
    {
        // Mistakes in the options are reported before the shards are read.
        SizeOptions.Range(arguments, MixtureCommand.Components);
        var start = SavedFile.Start(arguments);
        var settings = FamilyOptions.Read(arguments, start);
        if (settings.ContainsKey("columns") && arguments.Has(Options.Columns))
            throw new UsageException("--columns does not go with a --family for each column.");

        string[] named = settings.ContainsKey("columns") ? settings.Many("columns") : arguments.List(Options.Columns);
        string[] labels = arguments.Text(LatentOptions.Labels) is { } name ? [name] : [];
        var categorical = Enumerable
            .Zip(named, settings.GetValueOrDefault("families", []))
            .Where(pair => pair.Second == "categorical");
        ShardFiles Roles(ShardFiles files) =>
            files with
            {
                AllAreCategories = settings.One("family") == "categorical",
                Categories = [.. categorical.Select(pair => pair.First)],
                Labels = labels.FirstOrDefault(),
            };

        using var table = ClusterTable.Open(arguments, named, Roles);
        settings["columns"] = [.. table.Columns.SkipLast(labels.Length)];
        table.KeepLevels(settings);
        if (labels is not [])
            LatentOptions.KeepLabels(table.Columns[^1], settings, arguments.Terminal);
        return Families.Of(settings).Run(new ClusterMixture(arguments, table, settings, start));
    }

    public int Run<T>(Family<T>[] families)
    {
        MixtureSpec<T> SpecOf(Family<T> family, int size) =>
            settings.ContainsKey("labels")
                ? Mixture.Of(family, size).WithLabels(settings.One("labels"))
                : Mixture.Of(family, size);

        var range = MixtureCommand.Sizes<T>(arguments, settings, start);
        var specs = from size in range.Each() from family in families select SpecOf(family, size);
        var search = new SizeSearch<ShardedMixture<T>, MixtureParameters<T>, LatentStatistics>(
            arguments,
            start,
            "components",
            Job
        )
        {
            ShowsStructure = settings.ContainsKey("covariance"),
        };
        var goesOn = !arguments.Has(MixtureCommand.Components);
        var ranked = search.Rank(own => table.Shards.Choose(specs, own with { GoesOn = goesOn })).OrThrow();

        if (ranked[0].Model.OfSubsample.Family.HasNoise && !settings.ContainsKey("noise"))
            arguments.Terminal.Note("Some outliers were set apart as noise. emfit predict marks them.");
        return search.Finish(ranked, isChoice: range.Least < range.Most || families.Length > 1);
    }

    private Job<MixtureParameters<T>, LatentStatistics> Job<T>(ShardedMixture<T> model)
    {
        table.Check(model);
        var family = model.OfSubsample.Family;
        var andNoise = family.HasNoise ? " and noise" : "";
        return new(
            arguments.Flag(Options.Prior) ? model.WithPrior(model.OfSubsample.DefaultPrior) : model,
            $"Mixture of {model.Size} {family} components{andNoise} {table.Extent(model.RowCount)}",
            Families.Narrowed(settings, family)
        );
    }
}
