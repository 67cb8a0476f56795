namespace EmFunctional.Cluster;

/// <summary>What the shards on one worker share: its folder, its models, its threads and its memory.</summary>
internal sealed class Workshop(WorkerSettings settings) : IDisposable
{
    /// <summary>A smaller heap is not worth a full collection.</summary>
    private const long LeastBytesToReturn = 100_000_000;

    private readonly SemaphoreSlim readers = new(settings.Threads == 0 ? Environment.ProcessorCount : settings.Threads);
    private readonly SemaphoreSlim passes = new(1);
    private int shardsHeld;

    public TableFolder Folder { get; } = new(settings.Folder);

    public PartFolder Parts { get; } = new(settings);

    /// <summary>Reads a file and works on it. Each takes one thread, so several are read at once.</summary>
    public Task<T> Read<T>(ShardFiles file, Func<TableFile, T> work, CancellationToken cancellation)
    {
        T Both() => Blaming(file.Pattern, () => work(Folder.Read(file.Pattern, file.Reading, cancellation)));
        return InTurn(readers, () => Task.Run(Both), cancellation);
    }

    /// <summary>Does work on a shard. It may use every thread, so the shards take turns.</summary>
    public Task<T> Compute<T>(Func<T> work, CancellationToken cancellation) =>
        InTurn(passes, () => Task.FromResult(work()), cancellation);

    public Func<byte[], byte[]> Serve(LoadedShard shard, Coding coding) =>
        settings.Server.Serve(shard.Facts.Name, Blaming(shard.Facts.Name, () => shard.Coded(coding)), settings.Threads);

    public void NoteHeld(ShardFacts shard)
    {
        Interlocked.Increment(ref shardsHeld);
        settings.Log?.Invoke($"Read {shard.Name}: {shard.Rows} rows.");
    }

    /// <summary>An idle process never collects its garbage, so a worker does that when its last shard goes.</summary>
    public void NoteFreed(ShardFacts shard)
    {
        var wasLast = Interlocked.Decrement(ref shardsHeld) == 0;
        if (wasLast && GC.GetTotalMemory(forceFullCollection: false) >= LeastBytesToReturn)
            Task.Run(() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true));

        settings.Log?.Invoke($"Freed {shard.Name}.");
    }

    public void Dispose()
    {
        readers.Dispose();
        passes.Dispose();
    }

    /// <summary>Throws any fault of some work with the name of the shard in which it lies.</summary>
    private static T Blaming<T>(string shard, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (fault is EmException or IOException or UnauthorizedAccessException)
        {
            var cause = (fault as EmException)?.Error ?? new EmError.InvalidData($"It cannot be read. {fault.Message}");
            throw new EmException(
                cause.Message.Contains(shard) ? cause : cause with { Message = $"In shard {shard}: {cause}" }
            );
        }
    }

    private static async Task<T> InTurn<T>(SemaphoreSlim turns, Func<Task<T>> work, CancellationToken cancellation)
    {
        await turns.WaitAsync(cancellation);
        try
        {
            return await work();
        }
        finally
        {
            turns.Release();
        }
    }
}
