using System.Runtime.ExceptionServices;

namespace EmFunctional;

/// <summary>
/// The one parallel fold. Boundaries and merge order depend on the work alone, so any number of threads gives the same
/// bits.
/// </summary>
public static class Chunks
{
    /// <summary>Enough to keep many cores busy, and few enough that merging costs little.</summary>
    private const int MostChunks = 32;

    /// <summary>A chunk holds at least this much work, about 50 µs, so that waking a thread for it pays.</summary>
    internal const double WorkPerChunk = 400_000;

    /// <summary>
    /// Cuts <paramref name="count"/> rows into at most 32 chunks, computes each, and merges them from first to last.
    /// </summary>
    /// <param name="count">The number of rows.</param>
    /// <param name="workPerRow">
    /// Roughly the arithmetic operations that a row takes. Small jobs stay on the calling thread.
    /// </param>
    /// <param name="compute">
    /// The result for the rows from the first argument up to, but not including, the second.
    /// </param>
    /// <param name="merge">Combines the results of neighbouring chunks.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static T Fold<T>(
        int count,
        double workPerRow,
        Func<int, int, T> compute,
        Func<T, T, T> merge,
        int threads = 0
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);

        var most = Math.Clamp(count, 1, MostChunks);
        var worthwhile = (int)Math.Clamp(count * workPerRow / WorkPerChunk, 1, most);

        // A power of two shares out evenly among the usual numbers of cores.
        var chunks = 1 << int.Log2(worthwhile);
        int Edge(int chunk) => (int)((long)count * chunk / chunks);
        return Map(chunks, chunk => compute(Edge(chunk), Edge(chunk + 1)), threads).Aggregate(merge);
    }

    /// <summary>Computes a result for each index. Threads take the next index as they become free.</summary>
    internal static T[] Map<T>(int count, Func<int, T> compute, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        var results = new T[count];
        var workers = Math.Min(count, threads == 0 ? Environment.ProcessorCount : threads);
        var taken = -1;
        int TakeNext() => Interlocked.Increment(ref taken);

        void Work(int worker)
        {
            for (var index = TakeNext(); index < count; index = TakeNext())
                results[index] = compute(index);
        }

        try
        {
            if (workers > 1)
                Parallel.For(0, workers, Work);
            else
                Work(0);
        }
        catch (AggregateException thrown) when (workers > 1)
        {
            ExceptionDispatchInfo.Throw(thrown.InnerExceptions[0]);
        }
        return results;
    }
}
