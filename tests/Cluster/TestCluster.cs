using EmFunctional.Cluster;

namespace EmFunctional.Tests;

/// <summary>A Redis server, a folder of shards, and any workers and clients that a test starts on them.</summary>
public sealed class TestCluster : IDisposable
{
    private readonly Stack<IDisposable> started = new();
    private ServerProcess redis;

    /// <summary>The credential of the tests is kept beside them, and not in the home of whoever runs them.</summary>
    static TestCluster() =>
        Environment.SetEnvironmentVariable("XDG_DATA_HOME", Path.Combine(AppContext.BaseDirectory, "home"));

    public TestCluster()
    {
        Data = Own(new ShardData());
        (redis, var address) = ServerProcess.Redis();
        Own(redis);
        Settings = new(address) { Timeout = ServerProcess.Patience };
    }

    public ShardData Data { get; }

    public ClusterSettings Settings { get; }

    /// <summary>Starts emfit worker in a process of its own, and returns when it has joined.</summary>
    public ServerProcess StartWorker(params string[] options) => Launch(options).WaitFor("Ready on 127.0.0.1");

    /// <summary>The same, but returns at once.</summary>
    public ServerProcess Launch(string[] options, params (string Name, string Value)[] environment) =>
        Own(
            ServerProcess.Emfit(
                ["worker", Data.Folder, "--cluster", Settings.Redis, "--timeout", "180", .. options],
                environment
            )
        );

    /// <summary>Kills Redis, and starts an empty one on the same port.</summary>
    public void RestartRedis()
    {
        redis.Kill();
        redis = Own(ServerProcess.Redis(System.Net.IPEndPoint.Parse(Settings.Redis).Port).Server);
    }

    /// <summary>A client that knows of so many workers.</summary>
    public ClusterConnection Connect(int workers, ClusterSettings settings = null)
    {
        var connection = Own(ClusterConnection.Connect(settings ?? Settings).OrThrow());
        Assert.True(ServerProcess.WaitUntil(() => connection.Workers.Count == workers));
        return connection;
    }

    /// <summary>Disposes something with the cluster, before all that was started earlier.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        started.Push(resource);
        return resource;
    }

    public void Dispose()
    {
        while (started.TryPop(out var resource))
            resource.Dispose();
    }
}
