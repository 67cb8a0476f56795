using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>The shards that FILE names, as the cluster of --cluster holds them.</summary>
internal sealed class ClusterTable : IDisposable
{
    private readonly Arguments arguments;
    private readonly ClusterConnection cluster;
    private readonly ShardedTable table;

    private ClusterTable(Arguments arguments, ClusterConnection cluster, ShardedTable table)
    {
        this.arguments = arguments;
        this.cluster = cluster;
        this.table = table;
    }

    public ValueList<string> Columns => table.Columns;

    /// <param name="arguments">The options.</param>
    /// <param name="columns">The columns to fit, or none for the measurements.</param>
    /// <param name="required">Those without which a row is left out.</param>
    public static ClusterTable Open(Arguments arguments, string[] columns, params string[] required)
    {
        InputFiles.Recall(SavedFile.Start(arguments)?.Settings, arguments);
        var checkpoint = arguments.Text(ClusterOptions.Checkpoint);
        string?[] outputs = [.. new[] { Options.Save, Options.Trace, Options.Report }.Select(arguments.Text)];
        OutputFile.Check(arguments, [checkpoint, .. outputs]);

        var isLocal = arguments.Text(ClusterOptions.Cluster) == ClusterOptions.Local;
        var (folder, pattern) = isLocal ? Split(arguments.File(Options.File)) : (null, arguments.File(Options.File));
        var files = new ShardFiles(pattern)
        {
            Columns = [.. columns],
            Weights = arguments.Text(Options.Weights),
            WeightsAre = WeightOptions.Kind(arguments, Options.Weights),
            Required = [.. required],
            Reading = InputFiles.OptionsOf(arguments),
        };

        var cluster = folder is null ? Connect(arguments) : StartHere(arguments, folder);
        try
        {
            var table = cluster.Open(files, checkpoint, arguments.Terminal.Cancellation).OrThrow();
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

    public LanguageExt.Either<EmError, ShardedModel<TParams, TStats>> Model<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe
    )
    {
        if (!table.CreateModel(recipe, arguments.Seed).TryGet(out var model, out var error))
            return error;
        if (model.Subsample.WeightsAre == WeightKind.Sampling)
            WeightOptions.NoteSampling(arguments);
        if (arguments.Text(Options.Errors)?.ToUpperInvariant() is "LOUIS" && !model.Has(Piece.MissingInformation))
            throw new UsageException("On a cluster, --se louis is for normal mixtures with no floor. Use --se auto.");
        return model;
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

    /// <summary>A path on this machine, as a folder for the worker and a pattern in it.</summary>
    private static (string? Folder, string Pattern) Split(string path)
    {
        if (path is "" or "-")
            throw new UsageException("--cluster needs a folder, a file or a pattern of files, and reads no pipe.");

        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        return Directory.Exists(full) ? (full, ".") : (Path.GetDirectoryName(full), Path.GetFileName(full));
    }

    private static ClusterConnection StartHere(Arguments arguments, string folder)
    {
        if (ClusterOptions.Connecting.FirstOrDefault(arguments.Has) is { } stray)
            throw new UsageException($"{stray.Name} does not go with --cluster local.");

        return ClusterConnection.InProcess(new(folder) { Threads = arguments.Threads }).OrThrow();
    }

    private static ClusterConnection Connect(Arguments arguments)
    {
        if (arguments.Has(Options.Threads))
            throw new UsageException("On a cluster, --threads is an option of each worker.");

        var settings = ClusterAccess.Settings(arguments, arguments.Required(ClusterOptions.Cluster));
        using var progress = new Progress(arguments.Terminal);
        progress.Announce($"waiting for the cluster {settings}");
        return ClusterConnection.Connect(settings, arguments.Terminal.Cancellation).OrThrow();
    }
}
