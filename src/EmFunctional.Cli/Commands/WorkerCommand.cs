using System.CommandLine;
using System.Net;
using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>emfit worker.</summary>
internal static class WorkerCommand
{
    private const int SecondsInWeek = 604_800;

    /// <summary>The rest of the machine's memory is for the system and the runtime itself.</summary>
    private const double ShareOfMemory = 0.85;

    private static readonly Argument<string> Folder = new("FOLDER")
    {
        Description = "The only folder under which the worker reads shards.",
    };

    private static readonly Option<string> Redis = Options.Value(
        ClusterOptions.Cluster.Name,
        "HOST:PORT",
        "The Redis server in which the workers are listed."
    );

    private static readonly Option<string> Listen = Options.Value(
        "--listen",
        "address",
        "This machine's IP address. Any but loopback needs --tls. Default: 127.0.0.1."
    );

    private static readonly Option<string> Port = Options.Value(
        "--port",
        "N",
        "The port for other workers; the next is for clients. Default: two free ones."
    );

    private static readonly Option<string> Idle = Options.Value(
        "--idle",
        "seconds",
        "Free a shard that no fit has asked for in this long. Default: 300."
    );

    private static readonly Option<string> Out = Options.Value(
        "--out",
        "FOLDER",
        "The only folder under which the worker writes, for emfit predict. Default: it writes nothing."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "worker",
            Summary: "Holds shards for the fits that are sent to a cluster, until it is interrupted.",
            Example: "/srv/data --cluster 127.0.0.1:6379",
            Files: [Folder],
            Options: [Redis, Out, Listen, Port, Options.Threads, Idle, .. ClusterOptions.Connecting],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var terminal = arguments.Terminal;
        var oneLine = new Lock();
        void Say(string message)
        {
            lock (oneLine)
                terminal.Say("worker", message);
        }

        var cluster = ClusterAccess.Settings(arguments, arguments.Required(Redis));
        var settings = Settings(arguments).Predicting() with { Log = Say };
        using var worker = Worker.Start(cluster, settings, terminal.Cancellation).OrThrow();
        Say($"Ready on {worker.Endpoint} in the cluster {cluster}.");

        LimitMemory();

        Task.WaitAny(worker.Ended, Task.Delay(Timeout.Infinite, terminal.Cancellation));
        return worker.Ended is { IsCompleted: true, Result: { } refusal }
            ? throw new EmException(refusal)
            : ExitStatus.Success;
    }

    /// <summary>
    /// Without a limit of its own, a worker with too many shards is killed by the system and can name no cause. The
    /// runtime has set one already in a container.
    /// </summary>
    private static void LimitMemory()
    {
        if (GC.GetConfigurationVariables().GetValueOrDefault("GCHeapHardLimit") is not 0L)
            return;

        AppContext.SetData("GCHeapHardLimit", (ulong)(ShareOfMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes));
        GC.RefreshMemoryLimit();
    }

    private static WorkerSettings Settings(Arguments arguments)
    {
        var usual = new WorkerSettings(arguments.File(Folder));
        var address = usual.Address;
        if (arguments.Text(Listen) is { } text && !IPAddress.TryParse(text, out address))
            throw arguments.Wrong(Listen, "an IP address");

        var idleSeconds = arguments.Integer(Idle, 2, SecondsInWeek);
        return usual with
        {
            Address = address,
            OutputFolder = arguments.Text(Out),
            Port = arguments.Integer(Port, 1, IPEndPoint.MaxPort - 1) ?? usual.Port,
            Threads = arguments.Threads,
            IdleTime = idleSeconds is { } given ? TimeSpan.FromSeconds(given) : usual.IdleTime,
        };
    }
}
