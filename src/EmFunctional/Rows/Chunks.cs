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

    /// <summary>On a worker, the threads that are left for any work inside its own; elsewhere zero.</summary>
    [ThreadStatic]
    private static int shareOfThreads;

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
        ArgumentOutOfRangeException.ThrowIfNegative(threads);

        var most = Math.Clamp(count, 1, MostChunks);
        var worthwhile = (int)Math.Clamp(count * workPerRow / WorkPerChunk, 1, most);

        // A power of two shares out evenly among the usual numbers of cores.
        var chunks = 1 << int.Log2(worthwhile);
        if (chunks == 1)
            return compute(0, count);

        int Edge(int chunk) => (int)((long)count * chunk / chunks);
        return Map(chunks, chunk => compute(Edge(chunk), Edge(chunk + 1)), threads).Aggregate(merge);
    }

    /// <summary>The result for each index, in order, however many threads made them.</summary>
    /// <param name="count">The number of results.</param>
    /// <param name="compute">An index from 0 → its result, which should be worth a thread.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static T[] Map<T>(int count, Func<int, T> compute, int threads)
    {
        var results = new T[count];
        var taken = -1;
        int TakeNext() => Interlocked.Increment(ref taken);

        OnEachWorker(count, threads, () =>
        {
            for (var index = TakeNext(); index < count; index = TakeNext())
                results[index] = compute(index);
        });
        return results;
    }

    /// <summary>
    /// The results for some items, up to and with the first that ends the search. Threads work ahead of that one, and
    /// what they make is dropped, so the results are those of a plain loop.
    /// </summary>
    internal static List<TResult> MapUntil<T, TResult>(
        IEnumerable<T> items,
        Func<T, TResult> compute,
        Predicate<TResult> ends,
        int threads
    )
    {
        using var next = items.GetEnumerator();
        var results = new List<TResult>();
        var gate = new Lock();
        var wanted = int.MaxValue;

        (int Index, T Item)? Take()
        {
            lock (gate)
            {
                if (results.Count >= wanted || !next.MoveNext())
                    return null;
                results.Add(default!);
                return (results.Count - 1, next.Current);
            }
        }

        OnEachWorker(int.MaxValue, threads, () =>
        {
            while (Take() is var (index, item))
            {
                var result = compute(item);
                lock (gate)
                {
                    results[index] = result;
                    if (ends(result))
                        wanted = Math.Min(wanted, index + 1);
                }
            }
        });
        return results[..Math.Min(wanted, results.Count)];
    }

    /// <summary>How many threads some work may use here, where 0 asks for every core.</summary>
    internal static int Available(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        var asked = threads == 0 ? Environment.ProcessorCount : threads;
        return shareOfThreads == 0 ? asked : Math.Min(asked, shareOfThreads);
    }

    private static void OnEachWorker(int most, int threads, Action work)
    {
        var available = Available(threads);
        var workers = Math.Min(most, available);
        if (workers <= 1)
        {
            work();
            return;
        }

        void WithItsShare(int worker)
        {
            var before = shareOfThreads;
            shareOfThreads = available / workers;
            try
            {
                work();
            }
            finally
            {
                shareOfThreads = before;
            }
        }

        try
        {
            Parallel.For(0, workers, WithItsShare);
        }
        catch (AggregateException thrown)
        {
            ExceptionDispatchInfo.Throw(thrown.InnerExceptions[0]);
        }
    }
}
