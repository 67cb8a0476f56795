namespace EmFunctional.Cluster;

/// <summary>What the shards on one worker share: its folder, its models, its threads and its memory.</summary>
internal sealed class Workshop(WorkerSettings settings) : IDisposable
{
    /// <summary>A smaller heap is not worth a full collection.</summary>
    private const long LeastBytesToReturn = 100_000_000;

    private readonly SemaphoreSlim readers = new(settings.Threads == 0 ? Environment.ProcessorCount : settings.Threads);
    private readonly SemaphoreSlim passes = new(1);
    private int shardsHeld;

    public ShardFolder Folder { get; } = new(settings.Folder);

    /// <summary>Reads a file. Each takes one thread, so several are read at once.</summary>
    public Task<LoadedShard> Read(ShardFiles file, CancellationToken cancellation) =>
        InTurn(readers, () => Task.Run(() => LoadedShard.Read(Folder, file, cancellation)), cancellation);

    /// <summary>Does work on a shard. It may use every thread, so the shards take turns.</summary>
    public Task<T> Compute<T>(Func<T> work, CancellationToken cancellation) =>
        InTurn(passes, () => Task.FromResult(work()), cancellation);

    public ServedPass Prepare(string recipe, LoadedShard shard, ShardSettings ofModel)
    {
        if (settings.Recipes.TryGetValue(recipe, out var served))
            return served.Prepare(shard, ofModel, settings.Threads);

        var known = string.Join(", ", settings.Recipes.Keys.Order(StringComparer.Ordinal));
        throw Faults.Unavailable($"A worker has no model called {recipe}. Register it on each; this one has {known}.");
    }

    public void NoteHeld(ShardSummary shard)
    {
        Interlocked.Increment(ref shardsHeld);
        settings.Log?.Invoke($"Read {shard.Name}: {shard.Rows} rows.");
    }

    /// <summary>An idle process never collects its garbage, so a worker does that when its last shard goes.</summary>
    public void NoteFreed(ShardSummary shard)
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
