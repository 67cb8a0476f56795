namespace EmFunctional.Cluster;

/// <summary>What a question asks for.</summary>
internal enum Topic
{
    /// <summary>The files that a pattern stands for. It loads no shard.</summary>
    Files,

    /// <summary>The <see cref="ShardFacts"/>.</summary>
    Facts,

    /// <summary>Whatever a <see cref="ShardServer"/> is asked.</summary>
    Model,

    /// <summary>That the folder of a <see cref="PartOrder"/> may be written to. It loads no shard.</summary>
    Destination,

    /// <summary>That the part of a <see cref="PartOrder"/> be written.</summary>
    Part,
}

/// <summary>The holder of one shard of one client's table.</summary>
internal interface IShardGrain : IGrainWithStringKey
{
    /// <summary>
    /// Begins the work for a question, unless it was begun before, and waits a moment for it. The client repeats the
    /// question until it has the answer. So it can tell slow work from a lost worker, and a repeat does no harm.
    /// </summary>
    Task<Reply> Ask(Question question);

    /// <summary>Keeps the shard in memory while the client waits for others.</summary>
    Task Keep();

    /// <summary>Frees the shard's memory.</summary>
    Task Release();
}

/// <summary>
/// A question says all that is needed to answer it. A grain that has just taken the place of a lost one therefore needs
/// no recovery: it reads the file and answers. Bytes are in the format of <see cref="Wire"/>.
/// </summary>
/// <param name="Topic">What is asked for.</param>
/// <param name="File">The <see cref="ShardFiles"/> that name the shard and its columns.</param>
[GenerateSerializer, Immutable]
internal sealed record Question(Topic Topic, byte[] File)
{
    /// <summary>It rises with each new question to a table.</summary>
    [Id(0)]
    public long Number { get; init; }

    /// <summary>The shard's fingerprint, once the client knows it.</summary>
    [Id(1)]
    public string? Fingerprint { get; init; }

    /// <summary>The table's <see cref="Cluster.Coding"/>.</summary>
    [Id(2)]
    public byte[] Coding { get; init; } = [];

    /// <summary>The model's question, or the order for a part.</summary>
    [Id(3)]
    public byte[] Argument { get; init; } = [];
}

/// <summary>A sign of life, with the result if there is one yet.</summary>
/// <param name="Worker">Where the shard is.</param>
/// <param name="Answer">The answer, or null.</param>
/// <param name="Failure">The <see cref="EmError"/>, or null.</param>
[GenerateSerializer, Immutable]
internal sealed record Reply(SiloAddress Worker, byte[]? Answer, byte[]? Failure);

/// <summary>What to write for a shard.</summary>
/// <param name="Writer">The name of the worker's writer.</param>
/// <param name="Order">What that is given.</param>
/// <param name="Path">The part's file, or the folder of all the parts, under the worker's output folder.</param>
internal sealed record PartOrder(string Writer, string Order, string Path);
