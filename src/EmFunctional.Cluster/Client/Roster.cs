namespace EmFunctional.Cluster;

/// <summary>A recent copy of Orleans' list of the workers that are alive.</summary>
internal sealed class Roster : IDisposable
{
    /// <summary>A worker that joins is noticed within about this time.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    /// <summary>A request that went to a dying worker is never answered, and must not hold up the next.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(3);

    private readonly IManagementGrain management;
    private readonly PeriodicTimer timer = new(Period);
    private TaskCompletionSource loss = new();

    public Roster(IGrainFactory grains)
    {
        management = grains.GetGrain<IManagementGrain>(0);
        Task.Run(Refresh).Wait();
        _ = Task.Run(KeepFresh);
    }

    /// <summary>The workers in a fixed order.</summary>
    public ValueList<SiloAddress> Workers { get; private set; } = [];

    /// <summary>Completes when a worker next drops off the list.</summary>
    public Task NextLoss => loss.Task;

    public void Dispose() => timer.Dispose();

    private async Task KeepFresh()
    {
        while (await timer.WaitForNextTickAsync())
            await Refresh();
    }

    private async Task Refresh()
    {
        try
        {
            var hosts = await management.GetHosts(onlyActive: true).WaitAsync(LongestWait);
            var isLoss = Workers.Except(hosts.Keys).Any();
            Workers = [.. hosts.Keys.Order()];
            if (isLoss)
                Interlocked.Exchange(ref loss, new()).SetResult();
        }
        catch (Exception)
        {
            // The old list serves meanwhile. It only guides placement, and a pass reports any loss that lasts.
        }
    }
}
