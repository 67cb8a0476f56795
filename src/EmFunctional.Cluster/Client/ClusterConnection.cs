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

    private readonly IDisposable host;
    private readonly IGrainFactory grains;
    private readonly Roster roster;
    private readonly TimeSpan timeout;
    private readonly List<ShardedTable> tables = [];

    private ClusterConnection(IDisposable host, IGrainFactory grains, TimeSpan timeout)
    {
        this.host = host;
        this.grains = grains;
        this.timeout = timeout;
        roster = new(grains);
    }

    /// <summary>The workers that were alive about a second ago.</summary>
    public ValueList<IPEndPoint> Workers => [.. roster.Workers.Select(worker => worker.Endpoint)];

    /// <summary>Starts a cluster of one worker inside this process, on loopback. It needs no Redis.</summary>
    public static Either<EmError, ClusterConnection> InProcess(WorkerSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        return EmResult.Try<ClusterConnection>(() =>
        {
            var worker = Worker.StartAlone(settings);
            return new ClusterConnection(worker, worker.Grains, ClusterSettings.DefaultTimeout);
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
            return new ClusterConnection(client, client.Grains, cluster.Timeout);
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
        return from list in EmResult.Try<ShardList>(() => List(files, cancellation))
            from table in Read(files, list, checkpoint, cancellation)
            select table;
    }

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
        void Configure(IClientBuilder client)
        {
            client.UseRedisClustering(options => options.ConfigurationOptions = redis);
            client.UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = RetryPeriod);
            client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = cluster.Timeout);
            if (cluster.Tls is { } tls)
                client.UseTls(tls.Configure);
        }

        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        waiting.CancelAfter(cluster.Timeout);
        while (!waiting.IsCancellationRequested)
        {
            try
            {
                return OrleansHost.Start(cluster.Name, builder => builder.UseOrleansClient(Configure), waiting.Token);
            }
            catch (Exception)
            {
                // Orleans has no list of workers yet, or none on it has accepted the connection.
                waiting.Token.WaitHandle.WaitOne(RetryPeriod);
            }
        }

        throw cancellation.IsCancellationRequested ? Faults.Cancelled() : NoWorker(cluster);
    }

    /// <summary>A worker that refuses a connection does not say why, so both causes are named.</summary>
    private static EmException NoWorker(ClusterSettings cluster)
    {
        var otherCause = cluster.Tls is null
            ? "they ask for a certificate and this client has none"
            : "they do not use TLS under this client's authority";
        return Faults.Unavailable(
            Invariant($"No worker of the cluster {cluster} accepted a connection in {cluster.Timeout.TotalSeconds:G3} ")
                + $"seconds. Either none is running, or {otherCause}."
        );
    }

    /// <summary>Any one worker lists the files, since all have the same.</summary>
    private ShardList List(ShardFiles files, CancellationToken cancellation)
    {
        using var anyWorker = new Scatter(grains, roster, [files.Pattern], timeout, cancellation);
        return anyWorker.Ask([0], _ => new(Topic.Files, Wire.Write(files)), Wire.Read<ShardList>)[0];
    }

    private Either<EmError, ShardedTable> Read(
        ShardFiles files,
        ShardList list,
        string? checkpoint,
        CancellationToken cancellation
    )
    {
        var paths = list.Paths;
        var scatter = new Scatter(grains, roster, paths, timeout, cancellation);
        try
        {
            var shards = new RemoteShards(scatter, [.. paths.Select(path => files with { Pattern = path })]);
            var leftOut = shards.LeftOut();
            ValueList<string> notes =
            [
                .. list.Notes,
                .. TableFile.NotesOf(leftOut.Select(own => (own.Name, (string?)own.Reason))),
            ];

            // Each shard has chosen for itself. Where they differ, all read the choice for the whole table.
            ValueList<string> chosen =
            [
                .. shards.Summaries.SelectMany(shard => shard.Columns).Except(leftOut.Select(column => column.Name)),
            ];
            if (chosen.Count == 0)
                throw Fault.Of($"{files.Pattern} has no numeric column to fit.");
            if (files.Columns.Count == 0 && shards.Summaries.Any(shard => !shard.Columns.Equals(chosen)))
            {
                scatter.Dispose();
                return Read(files with { Columns = chosen }, list with { Notes = notes }, checkpoint, cancellation);
            }

            shards.Checkpoint = checkpoint is null ? null : Checkpoint.Open(checkpoint, shards.Facts);

            var table = new ShardedTable(scatter, shards, notes);
            lock (tables)
                tables.Add(table);
            return table;
        }
        catch (EmException fault)
        {
            scatter.Dispose();
            return fault.Error;
        }
    }
}
