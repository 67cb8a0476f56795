using System.Net;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using StackExchange.Redis;

namespace EmFunctional.Cluster;

/// <summary>The way to a cluster's workers, through which tables are opened and fitted.</summary>
public sealed class ClusterConnection : IDisposable
{
    /// <summary>How often the client reads the list of workers in Redis, and tries again if it is empty.</summary>
    private static readonly TimeSpan RetryPeriod = TimeSpan.FromSeconds(1);

    /// <summary>
    /// How long the first try to connect may take. Orleans would wait out a worker that falls silent in the middle of
    /// one. Each later try gets twice as long, in case the network is slow.
    /// </summary>
    private static readonly TimeSpan FirstTry = TimeSpan.FromSeconds(10);

    private readonly OrleansHost host;
    private readonly IGrainFactory grains;
    private readonly Roster roster;
    private readonly TimeSpan timeout;
    private readonly List<ShardedTable> tables = [];

    private ClusterConnection(OrleansHost host, TimeSpan timeout)
    {
        this.host = host;
        grains = host.Grains;
        this.timeout = timeout;
        roster = new(grains);
    }

    /// <summary>The workers that were alive about a second ago.</summary>
    public ValueList<IPEndPoint> Workers => [.. roster.Workers.Select(worker => worker.Endpoint)];

    /// <summary>Starts a cluster of one worker inside this process. It needs no Redis, and serves no other process.</summary>
    public static Either<EmError, ClusterConnection> InProcess(WorkerSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        return EmResult.Try<ClusterConnection>(() =>
        {
            return new ClusterConnection(Silo.Alone(settings).Host, ClusterSettings.DefaultTimeout);
        });
    }

    /// <summary>Connects to a cluster, and waits up to its timeout for a first worker.</summary>
    public static Either<EmError, ClusterConnection> Connect(
        ClusterSettings cluster,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(cluster);
        return EmResult.Try<ClusterConnection>(() =>
        {
            var client = StartClient(cluster, cluster.ReachRedis(), cancellation);
            return new ClusterConnection(client, cluster.Timeout);
        });
    }

    /// <summary>Has the workers read a table. Each file is read once, and serves any number of models.</summary>
    /// <param name="files">The shards.</param>
    /// <param name="checkpoint">
    /// A file on this machine in which to keep every pass. If it exists, the same program takes its passes from there
    /// for as long as they last, and so resumes a fit that was lost. Delete it when a model's own code changes.
    /// </param>
    /// <param name="cancellation">Ends any wait for the workers, now or in a pass over this table.</param>
    /// <returns>The table, or the fault in a path, a file or the checkpoint.</returns>
    public Either<EmError, ShardedTable> Open(
        ShardFiles files,
        string? checkpoint = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(files);
        return EmResult.Try<ShardedTable>(() => Read(files, List(files, cancellation), checkpoint, cancellation));
    }

    /// <summary>Has the workers write a part for each shard that has rows, such as its predictions.</summary>
    /// <param name="files">The shards. Only their pattern and how they are read matter.</param>
    /// <param name="writer">The name under which every worker has the <see cref="PartWriter"/>.</param>
    /// <param name="order">What that is given.</param>
    /// <param name="folder">A new or empty folder under the workers' output folder.</param>
    /// <param name="ending">That of the parts, whose names are otherwise those of the shards.</param>
    /// <param name="cancellation">Ends the wait for the workers.</param>
    /// <returns>The parts' paths under the workers' output folder, and the first few notes.</returns>
    public Either<EmError, TableList> WriteParts(
        ShardFiles files,
        string writer,
        string order,
        string folder,
        string ending = ".csv",
        CancellationToken cancellation = default
    ) =>
        EmResult.Try<TableList>(() =>
        {
            var list = List(files, cancellation);
            var shards = list.Paths;
            var parts = shards.Select(shard => $"{folder}/{PartName(files.Pattern, shard, ending)}").ToArray();
            Question About(int shard, Topic topic, string path) =>
                new(topic, Wire.Write(files with { Pattern = shards[shard] }))
                {
                    Argument = Faults.UnlessTooLong(
                        Wire.Write(new PartOrder(writer, order, path)),
                        "The order for a part"
                    ),
                };

            // Every worker looks before any writes, since they may or may not share the folder.
            using var scatter = new Scatter(grains, roster, shards, timeout, cancellation);
            scatter.AskAll(shard => About(shard, Topic.Destination, folder), answer => answer);
            var written = scatter.AskAll(shard => About(shard, Topic.Part, parts[shard]), Wire.Read<WrittenPart>);
            return new TableList(
                [.. parts.Where((_, shard) => written[shard].Rows > 0)],
                [.. list.Notes, .. written.SelectMany(part => part.Notes).Distinct().Take(TableFile.MostNotes)]
            );
        });

    /// <summary>Disposes every table that is still open, and disconnects.</summary>
    public void Dispose()
    {
        lock (tables)
            tables.ForEach(table => table.Dispose());

        roster.Dispose();
        host.Dispose();
    }

    private static OrleansHost StartClient(
        ClusterSettings cluster,
        ConfigurationOptions redis,
        CancellationToken cancellation
    )
    {
        var tls = cluster.Tls ?? Credential.OfUser();
        void Configure(IClientBuilder client)
        {
            client.UseRedisClustering(options => options.ConfigurationOptions = redis);
            client.UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = RetryPeriod);
            client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = cluster.Timeout);
            client.UseTls(tls.Configure);
        }

        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        waiting.CancelAfter(cluster.Timeout);
        for (var longest = FirstTry; !waiting.IsCancellationRequested; )
        {
            using var oneTry = CancellationTokenSource.CreateLinkedTokenSource(waiting.Token);
            oneTry.CancelAfter(longest);
            try
            {
                return OrleansHost.Start(cluster.Name, builder => builder.UseOrleansClient(Configure), oneTry.Token);
            }
            catch (Exception)
            {
                // Orleans has no list of workers yet, or none on it has accepted the connection.
                longest *= oneTry.IsCancellationRequested ? 2 : 1;
                waiting.Token.WaitHandle.WaitOne(RetryPeriod);
            }
        }

        throw cancellation.IsCancellationRequested ? Faults.Cancelled() : NoWorker(cluster);
    }

    private static EmException NoWorker(ClusterSettings cluster) =>
        Faults.Unavailable(
            Invariant($"No worker of the cluster {cluster} accepted a connection in {cluster.Timeout.TotalSeconds:G3} ")
                + $"seconds. Either none is running, or {cluster.WhyRefused}."
        );

    /// <summary>Any one worker lists the files, since all have the same.</summary>
    private TableList List(ShardFiles files, CancellationToken cancellation)
    {
        using var anyWorker = new Scatter(grains, roster, [files.Pattern], timeout, cancellation);
        return anyWorker.Ask([0], _ => new(Topic.Files, Wire.Write(files)), Wire.Read<TableList>)[0];
    }

    /// <summary>A shard's own ending stays in the name, so that a.csv and a.parquet have different parts.</summary>
    private static string PartName(string pattern, string shard, string ending)
    {
        var isInFolder = shard.StartsWith($"{pattern.TrimEnd('/')}/", StringComparison.Ordinal) || pattern is "" or ".";
        var name = isInFolder ? Path.GetRelativePath($"/{pattern}", $"/{shard}") : Path.GetFileName(shard);
        return name.EndsWith(ending, StringComparison.Ordinal) ? name : name + ending;
    }

    private ShardedTable Read(ShardFiles files, TableList list, string? checkpoint, CancellationToken cancellation)
    {
        var scatter = new Scatter(grains, roster, list.Paths, timeout, cancellation);
        Checkpoint? kept = null;
        try
        {
            var shards = new ReadShards(scatter, files, list.Paths);
            ValueList<string> notes =
            [
                .. list.Notes,
                .. TableFile.NotesOf(shards.LeftOut().Select(own => (own.Name, (string?)own.Reason))),
            ];
            if (shards.Agreed() is { } agreed)
            {
                scatter.Dispose();
                return Read(agreed, list with { Notes = notes }, checkpoint, cancellation);
            }

            kept = checkpoint is null ? null : Checkpoint.Open(checkpoint, shards.Facts);
            var table = new ShardedTable(
                new(shards, new(shards.Levels, Derived: []), kept),
                [.. notes, .. shards.Facts.SelectMany(facts => facts.Notes).Take(TableFile.MostNotes)]
            );
            lock (tables)
                tables.Add(table);
            return table;
        }
        catch (EmException)
        {
            scatter.Dispose();
            kept?.Dispose();
            throw;
        }
    }
}
