using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace EmFunctional.Cluster;

/// <summary>
/// A process's membership of a cluster: an Orleans silo that holds shards and makes their passes, until it is disposed.
/// </summary>
public sealed class Worker : IDisposable
{
    /// <summary>Threads that the pool keeps at hand besides those of a pass, so that probes are answered.</summary>
    private const int SpareThreads = 4;

    /// <summary>Another program may take a free port between its being found and being used.</summary>
    private const int TriesForFreePorts = 3;

    /// <summary>Orleans declares a worker dead when three probes in a row go unanswered for about this long.</summary>
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(2);

    /// <summary>
    /// How often a worker reports to Redis and reads the list there. After three missed reports, a new worker no longer
    /// waits for it, as it would when a whole cluster is restarted.
    /// </summary>
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromSeconds(5);

    /// <summary>How often Orleans looks for idle shards.</summary>
    private static readonly TimeSpan CollectionPeriod = TimeSpan.FromSeconds(1);

    private readonly OrleansHost host;

    private Worker(OrleansHost host, IPEndPoint endpoint)
    {
        this.host = host;
        Endpoint = endpoint;
    }

    /// <summary>Where other workers reach it.</summary>
    public IPEndPoint Endpoint { get; }

    internal IGrainFactory Grains => host.Grains;

    /// <summary>Joins a cluster, or founds it. Fits that are running begin to use the worker.</summary>
    /// <returns>The worker, or why it cannot run. An address that needs TLS is refused before anything else.</returns>
    public static Either<EmError, Worker> Start(
        ClusterSettings cluster,
        WorkerSettings settings,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(cluster);
        ArgumentNullException.ThrowIfNull(settings);
        if (Refusal(settings.Address, hasTls: cluster.Tls is not null) is { } refusal)
            return refusal;

        return EmResult.Try<Worker>(() =>
        {
            var workshop = new Workshop(settings);
            var redis = cluster.ReachRedis();
            return Launch(cluster.Name, settings, workshop, Join, cancellation);

            void Join(ISiloBuilder silo, int port)
            {
                var portForClients = settings.Port == 0 ? FreePort(settings.Address) : port + 1;
                silo.ConfigureEndpoints(settings.Address, port, portForClients);
                silo.UseRedisClustering(options => options.ConfigurationOptions = redis);

                // The default directory is spread over the workers, so losing one would free shards on the others too.
                silo.UseRedisGrainDirectoryAsDefault(options => options.ConfigurationOptions = redis);
                silo.Configure<ClusterMembershipOptions>(options => DetectFailures(options, cluster.Timeout));
                if (cluster.Tls is { } tls)
                    silo.UseTls(tls.Configure);
            }
        });
    }

    /// <summary>Leaves the cluster. Other workers take over its shards.</summary>
    public void Dispose() => host.Dispose();

    /// <summary>A cluster of one, which needs no Redis and has no port for clients. A fault is thrown.</summary>
    internal static Worker StartAlone(WorkerSettings settings)
    {
        if (!IPAddress.IsLoopback(settings.Address))
            throw Fault.Of("A worker inside the client's process listens on loopback only.");

        static void Found(ISiloBuilder silo, int port) => silo.UseLocalhostClustering(port, gatewayPort: 0);
        return Launch("alone", settings, new Workshop(settings), Found, CancellationToken.None);
    }

    /// <summary>Why a worker may not listen on an address, or null if it may.</summary>
    internal static EmError? Refusal(IPAddress address, bool hasTls)
    {
        if (IPAddress.IsLoopback(address))
            return null;
        if (!hasTls)
            return new EmError.InvalidData($"Listening on {address} needs mutual TLS, since it is not loopback.");
        if (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any))
            return new EmError.InvalidData($"No other machine can reach a worker at {address}. Give its own address.");
        return null;
    }

    private static Worker Launch(
        string cluster,
        WorkerSettings settings,
        Workshop workshop,
        Action<ISiloBuilder, int> join,
        CancellationToken cancellation
    )
    {
        KeepSpareThreads(settings.Threads);
        for (var tries = 1; ; tries++)
        {
            try
            {
                var port = settings.Port == 0 ? FreePort(settings.Address) : settings.Port;
                void Configure(ISiloBuilder silo)
                {
                    join(silo, port);
                    silo.Services.AddSingleton(workshop);
                    silo.Configure<GrainCollectionOptions>(options => FreeIdleShards(options, settings.IdleTime));
                }

                var host = OrleansHost.Start(cluster, builder => builder.UseOrleans(Configure), cancellation);
                return new(host, new(settings.Address, port));
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                throw Faults.Cancelled();
            }
            catch (Exception fault)
            {
                var cause = fault.GetBaseException();
                var lostItsPort = cause is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse };
                if (!lostItsPort || settings.Port != 0 || tries == TriesForFreePorts)
                    throw Faults.Unavailable($"The worker could not start on {settings.Address}. {cause.Message}");
            }
        }
    }

    private static void DetectFailures(ClusterMembershipOptions options, TimeSpan longestJoin)
    {
        options.ProbeTimeout = ProbeTimeout;
        options.MinProbeTimeout = ProbeTimeout;
        options.IAmAliveTablePublishTimeout = ReportPeriod;
        options.TableRefreshTimeout = ReportPeriod;
        options.MaxJoinAttemptTime = longestJoin;
    }

    private static void FreeIdleShards(GrainCollectionOptions options, TimeSpan idleTime)
    {
        options.CollectionQuantum = CollectionPeriod;
        options.ClassSpecificCollectionAge[typeof(ShardGrain).FullName!] = idleTime;
    }

    private static int FreePort(IPAddress address)
    {
        using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(address, port: 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    /// <summary>The pool adds threads only slowly once passes and readers have taken all that it has.</summary>
    private static void KeepSpareThreads(int threads)
    {
        var busy = 2 * (threads == 0 ? Environment.ProcessorCount : threads);
        ThreadPool.GetMinThreads(out var forWork, out var forInput);
        ThreadPool.SetMinThreads(Math.Max(forWork, busy + SpareThreads), forInput);
    }
}
