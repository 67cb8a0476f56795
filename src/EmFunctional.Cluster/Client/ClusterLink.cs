namespace EmFunctional.Cluster;

/// <summary>Carries the questions of models to the shards that workers have read.</summary>
/// <param name="Read">The shards.</param>
/// <param name="Coding">How the workers are to code them.</param>
/// <param name="Checkpoint">Where the passes are kept, if anywhere.</param>
internal sealed record ClusterLink(ReadShards Read, Coding Coding, Checkpoint? Checkpoint) : IShardLink
{
    private readonly byte[] coding = Wire.Write(Coding);

    public int Count => Read.Facts.Count;

    public T[] Ask<T>(IReadOnlyList<int> shards, Func<int, byte[]> questionFor, Func<byte[], T> read)
    {
        Question To(int shard) =>
            new(Topic.Model, Read.Files[shard])
            {
                Fingerprint = Read.Facts[shard].Fingerprint,
                Coding = coding,
                Argument = Faults.UnlessTooLong(questionFor(shard), "A question to the shards"),
            };
        return Read.Scatter.Ask(shards, To, read);
    }

    /// <summary>The checkpoint knows what was read, but not the columns that are made from that.</summary>
    public T Recall<T>(Func<byte[]> key, Func<T> makePass) =>
        Checkpoint is null
            ? makePass()
            : Wire.Read<T>(
                Checkpoint.Recall([.. Coding.Derived.Count > 0 ? coding : [], .. key()], () => Wire.Write(makePass()))
            );
}
