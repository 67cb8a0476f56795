using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>The shards that FILE names, as the cluster of --cluster holds them.</summary>
internal sealed class ClusterTable : IDisposable
{
    private readonly Arguments arguments;
    private readonly ClusterConnection cluster;
    private ShardedTable table;

    private ClusterTable(Arguments arguments, ClusterConnection cluster, ShardedTable table)
    {
        this.arguments = arguments;
        this.cluster = cluster;
        this.table = table;
    }

    public ShardedTable Shards => table;

    public ValueList<string> Columns => table.Columns;

    /// <param name="arguments">The options.</param>
    /// <param name="columns">The columns to fit, or none for the measurements.</param>
    /// <param name="roles">Says which of those are required, and which are categories.</param>
    public static ClusterTable Open(Arguments arguments, string[] columns, Func<ShardFiles, ShardFiles>? roles = null)
    {
        InputFiles.Recall(SavedFile.Start(arguments)?.Settings, arguments);
        var checkpoint = arguments.Text(ClusterOptions.Checkpoint);
        string?[] outputs = [.. new[] { Options.Save, Options.Trace, Options.Report }.Select(arguments.Text)];
        OutputFile.Check(arguments, [checkpoint, .. outputs]);

        var (folder, pattern) = ClusterAccess.Place(arguments);
        var files = new ShardFiles(pattern)
        {
            Columns = [.. columns],
            Weights = arguments.Text(Options.Weights),
            WeightsAre = WeightOptions.Kind(arguments, Options.Weights),

            Reading = InputFiles.OptionsOf(arguments),
        };

        var cluster = ClusterAccess.Connect(arguments, folder is null ? null : new(folder));
        try
        {
            var table = cluster
                .Open(roles?.Invoke(files) ?? files, checkpoint, arguments.Terminal.Cancellation)
                .OrThrow();
            if (folder is not null)
                arguments.Inputs.AddRange(table.Paths.Select(path => Path.Combine(folder, path)));
            foreach (var note in table.Notes)
                arguments.Terminal.Note(note);
            if (table.RowsLeftOut > 0)
                arguments.Terminal.Note($"{table.RowsLeftOut} rows were left out, because a predictor is missing.");
            return new(arguments, cluster, table);
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>Keeps the levels of its categories in some settings.</summary>
    public void KeepLevels(Settings settings)
    {
        foreach (var (column, levels) in table.Levels)
            settings[Settings.LevelsKey(column)] = levels;
    }

    /// <summary>From now on it is the table of these columns.</summary>
    public void Derive(IEnumerable<DerivedColumn> columns) => table = table.With(columns).OrThrow();

    public LanguageExt.Either<EmError, ShardedModel<TParams, TStats>> Model<TModel, TParams, TStats>(
        Spec<TModel, TParams, TStats> spec
    )
        where TModel : Model<TParams, TStats> => table.CreateModel(ShardRecipe.Of(spec), arguments.Seed).Do(Check);

    /// <summary>Says what there is to say of a model's weights, and refuses errors that it cannot give.</summary>
    public void Check<TParams, TStats>(ShardedModel<TParams, TStats> model)
    {
        if (model.Subsample.WeightsAre == WeightKind.Sampling)
            WeightOptions.NoteSampling(arguments);
        if (arguments.Text(Options.Errors)?.ToUpperInvariant() is "LOUIS" && !model.Has(Piece.MissingInformation))
            throw new UsageException("On a cluster, --se louis is for normal mixtures with no floor. Use --se auto.");
    }

    /// <summary>The end of a title: "on 272 rows in 3 shards".</summary>
    public string Extent(long rows) =>
        $"on {rows} rows in {table.Paths.Count} {(table.Paths.Count == 1 ? "shard" : "shards")}";

    public void Dispose()
    {
        // This is no note of the report, which is the same whether or not the fit was resumed.
        if (table.PassesRecalled > 0)
            arguments.Terminal.Say("emfit", $"{table.PassesRecalled} passes came from the checkpoint.");
        cluster.Dispose();
    }
}
