using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace EmFunctional.Cluster;

/// <summary>
/// A running silo or client of Orleans. It reads no configuration, writes no log, and leaves Ctrl-C to the program.
/// </summary>
internal sealed class OrleansHost : IDisposable
{
    /// <summary>An orderly end takes far less, unless the other machines are gone.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(10);

    private readonly IHost host;
    private int isDisposed;

    private OrleansHost(IHost host) => this.host = host;

    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    /// <summary>Starts the host. What Orleans throws is passed on.</summary>
    public static OrleansHost Start(
        string cluster,
        Action<HostApplicationBuilder> configure,
        CancellationToken cancellation
    )
    {
        var builder = Host.CreateEmptyApplicationBuilder(settings: null);
        builder.Services.AddSingleton<IHostLifetime, ProgramsLifetime>();
        configure(builder);
        builder.Services.Configure<ClusterOptions>(options =>
        {
            options.ClusterId = cluster;
            options.ServiceId = cluster;
        });

        var started = new OrleansHost(builder.Build());
        try
        {
            // On the thread pool, no continuation waits for the caller's own thread.
            Task.Run(() => started.host.StartAsync(cancellation), cancellation).Wait(cancellation);
            return started;
        }
        catch
        {
            started.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref isDisposed, 1) == 1)
            return;

        // A host that cannot end in good order is left to the other machines' failure detection.
        Task.WaitAny([Task.Run(Stop)], LongestStop);
    }

    private async Task Stop()
    {
        using var limit = new CancellationTokenSource(LongestStop);
        using (host)
            await host.StopAsync(limit.Token);
    }

    private sealed class ProgramsLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
