using System.Collections.Immutable;
using System.Net;

namespace EmFunctional.Cluster;

/// <summary>Writes the results of one shard's rows, such as predictions, and returns any notes for the client.</summary>
/// <param name="shard">The shard, which has at least one row.</param>
/// <param name="order">What the client asks for, such as the JSON of a saved fit.</param>
/// <param name="part">The shard's part of the results.</param>
public delegate ValueList<string> PartWriter(TableFile shard, string order, TextWriter part);

/// <summary>What one worker reads, runs and listens on.</summary>
/// <param name="Folder">
/// The only folder under which it reads. Every worker's must hold the same files, shared or copied.
/// </param>
public sealed record WorkerSettings(string Folder)
{
    /// <summary>The address to listen on and to be reached at. Any but loopback needs mutual TLS.</summary>
    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>The port for other workers; the next one up is for clients. With 0, two free ones are taken.</summary>
    public int Port
    {
        get;
        init => field = value is >= 0 and < IPEndPoint.MaxPort ? value : throw OutOfRange(nameof(Port));
    }

    /// <summary>The most threads for a pass, and the most files read at once; 0 means every core.</summary>
    public int Threads
    {
        get;
        init => field = value >= 0 ? value : throw OutOfRange(nameof(Threads));
    }

    /// <summary>
    /// A shard that no client has asked for in this long is freed, and read again if one does. It is five minutes by
    /// default, and at least two seconds.
    /// </summary>
    public TimeSpan IdleTime
    {
        get;
        init => field = value >= TimeSpan.FromSeconds(2) ? value : throw OutOfRange(nameof(IdleTime));
    } = TimeSpan.FromMinutes(5);

    /// <summary>The only folder under which it writes. Without one it writes nothing.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>Is told, in a sentence, of each shard that is read or freed, and of joining again. It is called on any thread.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>The models that the worker runs. Besides these and its writers, it runs no code.</summary>
    internal ShardServer Server { get; init; } = ShardServer.Ready;

    internal ImmutableDictionary<string, PartWriter> Writers { get; init; } = [];

    /// <summary>The same settings, for a worker that also runs a model of your own.</summary>
    /// <exception cref="ArgumentException">Its name is taken.</exception>
    public WorkerSettings WithRecipe<TParams, TStats>(ShardRecipe<TParams, TStats> recipe) =>
        this with
        {
            Server = Server.With(recipe),
        };

    /// <summary>The same settings, for a worker that also writes results for each row of a shard.</summary>
    /// <param name="name">The name by which <see cref="ClusterConnection.WriteParts"/> asks for it.</param>
    /// <param name="writer">What writes a part.</param>
    public WorkerSettings WithWriter(string name, PartWriter writer) =>
        this with
        {
            Writers = Writers.SetItem(name, writer),
        };

    private static ArgumentOutOfRangeException OutOfRange(string name) => new(name);
}
