using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using StackExchange.Redis;

namespace EmFunctional.Cluster;

/// <summary>One life of a worker in Orleans. A silo that the cluster has lost never returns, and a new one joins.</summary>
internal sealed class Silo(OrleansHost host, IPEndPoint endpoint)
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

    /// <summary>By this stage of a silo's start the list of workers can be read, and it is not yet on it.</summary>
    private const int BeforeJoining = ServiceLifecycleStage.RuntimeGrainServices + 1;

    public OrleansHost Host => host;

    public IPEndPoint Endpoint => endpoint;

    /// <summary>Joins a cluster, or founds it. A fault is thrown.</summary>
    public static Silo Join(ClusterSettings cluster, WorkerSettings settings, CancellationToken cancellation)
    {
        var workshop = new Workshop(settings);
        var redis = cluster.ReachRedis();
        var tls = cluster.Tls ?? Credential.OfUser();
        return Launch(cluster.Name, settings, workshop, Configure, cancellation);

        void Configure(ISiloBuilder silo, int port)
        {
            var portForClients = settings.Port == 0 ? FreePort(settings.Address) : port + 1;
            silo.ConfigureEndpoints(settings.Address, port, portForClients);
            silo.UseRedisClustering(options => options.ConfigurationOptions = redis);

            // The default directory is spread over the workers, so losing one would free shards on the others too.
            silo.UseRedisGrainDirectoryAsDefault(options => options.ConfigurationOptions = redis);
            silo.Configure<ClusterMembershipOptions>(options => DetectFailures(options, cluster.Timeout));
            silo.UseTls(tls.Configure);
            silo.AddStartupTask((services, stop) => Admission.Require(services, cluster, tls, stop), BeforeJoining);
        }
    }

    /// <summary>A cluster of one, which needs no Redis and admits no other process. A fault is thrown.</summary>
    public static Silo Alone(WorkerSettings settings)
    {
        if (!IPAddress.IsLoopback(settings.Address))
            throw Faults.Invalid("A worker inside the client's process listens on loopback only.");

        static void Found(ISiloBuilder silo, int port) =>
            silo.UseLocalhostClustering(port, gatewayPort: 0).UseTls(Credential.OfProcess().Configure);
        return Launch("alone", settings, new Workshop(settings), Found, CancellationToken.None);
    }

    /// <summary>How the cluster has lost it, or null. While Redis cannot be read, it goes on serving.</summary>
    public async Task<string?> Loss(CancellationToken cancellation)
    {
        const string DeclaredDead = "The other workers have given this one up";
        const string Unlisted = "Redis no longer lists this worker";
        try
        {
            var table = host.Services.GetRequiredService<IMembershipTable>();
            var own = host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
            var row = (await table.ReadAllAsync(cancellation)).TryGet(own)?.Item1;
            if (row is null)
                return Unlisted;
            if (row.Status == SiloStatus.Dead)
                return DeclaredDead;
        }
        catch (Exception fault) when (fault is not (RedisException or TimeoutException or OperationCanceledException))
        {
            // Redis has answered, but lacks even the list's version, without which Orleans cannot read it.
            return Unlisted;
        }
        catch (Exception) when (!cancellation.IsCancellationRequested)
        {
            // Whether it is listed is known again when Redis is back.
        }
        return host.HasFailed ? DeclaredDead : null;
    }

    private static Silo Launch(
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
                if (cause is EmException refusal)
                    throw new EmException(refusal.Error);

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
