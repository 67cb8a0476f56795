using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace EmFunctional.Cluster;

/// <summary>
/// A running silo or client of Orleans. It reads no configuration, writes no log, leaves Ctrl-C to the program, and
/// never ends the process.
/// </summary>
internal sealed class OrleansHost : IDisposable
{
    /// <summary>An orderly end takes far less, unless the other machines are gone.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(10);

    private readonly IHost host;
    private readonly NoExit fatalErrors;
    private int isDisposed;

    private OrleansHost(IHost host, NoExit fatalErrors)
    {
        this.host = host;
        this.fatalErrors = fatalErrors;
    }

    /// <summary>Whether Orleans has given up on it, as when the other workers have declared it dead.</summary>
    public bool HasFailed => fatalErrors.WasCalled;

    public IServiceProvider Services => host.Services;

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

        var fatalErrors = new NoExit();
        builder.Services.AddSingleton<IFatalErrorHandler>(fatalErrors);

        var started = new OrleansHost(builder.Build(), fatalErrors);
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

    public void Dispose() => Stop(inGoodOrder: !HasFailed);

    /// <summary>Only a host that still belongs to its cluster can end in good order.</summary>
    public void Stop(bool inGoodOrder)
    {
        if (Interlocked.Exchange(ref isDisposed, 1) == 1)
            return;

        // A host that cannot end in good order is left to the other machines' failure detection.
        Task.WaitAny([Task.Run(() => Stop(inGoodOrder ? LongestStop : TimeSpan.Zero))], LongestStop);
    }

    private async Task Stop(TimeSpan patience)
    {
        using var limit = new CancellationTokenSource(patience);
        using (host)
            await host.StopAsync(limit.Token);
    }

    /// <summary>Takes the place of the handler by which Orleans ends the process.</summary>
    private sealed class NoExit : IFatalErrorHandler
    {
        public bool WasCalled { get; private set; }

        public bool IsUnexpected(Exception exception) => true;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
            WasCalled = true;
    }

    private sealed class ProgramsLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
