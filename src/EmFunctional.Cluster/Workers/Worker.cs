using System.Net;

namespace EmFunctional.Cluster;

/// <summary>
/// A process's membership of a cluster. It holds shards and makes their passes until it is disposed, and joins again
/// whenever the cluster has lost it.
/// </summary>
public sealed class Worker : IDisposable
{
    /// <summary>How often it looks for itself in Redis, and how soon it tries again to join.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly ClusterSettings cluster;
    private readonly WorkerSettings settings;
    private readonly CancellationTokenSource leaving = new();
    private Silo silo;

    private Worker(ClusterSettings cluster, WorkerSettings settings, Silo silo)
    {
        this.cluster = cluster;
        this.settings = settings;
        this.silo = silo;
        Ended = Task.Run(StayListed);
    }

    /// <summary>Where other workers reach it. A free port is chosen anew each time that it joins.</summary>
    public IPEndPoint Endpoint => silo.Endpoint;

    /// <summary>Completes with null when it is disposed, or with the reason if it can never join again.</summary>
    public Task<EmError?> Ended { get; }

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
        if ((Refusal(settings.Address, hasTls: cluster.Tls is not null) ?? cluster.Tls?.RefusalAsWorker) is { } refusal)
            return refusal;

        return EmResult.Try<Worker>(() => new Worker(cluster, settings, Silo.Join(cluster, settings, cancellation)));
    }

    /// <summary>Leaves the cluster. Other workers take over its shards.</summary>
    public void Dispose()
    {
        if (!Ended.IsCompleted)
            leaving.Cancel();

        Ended.Wait();
        silo.Host.Dispose();
        leaving.Dispose();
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

    private async Task<EmError?> StayListed()
    {
        try
        {
            while (true)
            {
                await Task.Delay(Period, leaving.Token);
                if (await silo.Loss(leaving.Token) is not { } loss)
                    continue;

                settings.Log?.Invoke($"{loss}, so it joins again.");
                silo.Host.Stop(inGoodOrder: false);
                silo = await JoinAgain();
                settings.Log?.Invoke($"Joined again on {Endpoint}.");
            }
        }
        catch (Exception) when (leaving.IsCancellationRequested)
        {
            return null;
        }
        catch (EmException refusal)
        {
            return refusal.Error;
        }
    }

    /// <summary>Outlasts any outage. A fault in the configuration is thrown.</summary>
    private async Task<Silo> JoinAgain()
    {
        while (true)
        {
            try
            {
                return Silo.Join(cluster, settings, leaving.Token);
            }
            catch (EmException fault) when (fault.Error is EmError.Unavailable)
            {
                await Task.Delay(Period, leaving.Token);
            }
        }
    }
}
