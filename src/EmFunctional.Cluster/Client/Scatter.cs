using System.Diagnostics;
using Orleans.Runtime.Placement;

namespace EmFunctional.Cluster;

/// <summary>
/// Puts questions to a table's grains, all at once, and gathers the answers in the shards' order. A question that is
/// lost with a worker is repeated until Orleans has put its grain on another.
/// </summary>
internal sealed class Scatter : IDisposable
{
    /// <summary>The first wait for a reply. It doubles whenever it runs out, in case the network is slow.</summary>
    private static readonly TimeSpan FirstWait = TimeSpan.FromSeconds(3);

    /// <summary>The pause before a question that was refused is put again.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>How often the shards that have answered are told to wait for the others.</summary>
    private static readonly TimeSpan KeepPeriod = TimeSpan.FromSeconds(1);

    /// <summary>Workers that take longer to free their shards will do so once those have been idle.</summary>
    private static readonly TimeSpan LongestRelease = TimeSpan.FromSeconds(2);

    /// <summary>
    /// Orleans declines a hint at a worker that has only just joined. A shard that did not end up where it was meant to
    /// is moved again after this long, and then after twice as long each time, since each move reads the file.
    /// </summary>
    private static readonly TimeSpan FirstLifeOfHints = TimeSpan.FromSeconds(2);

    private readonly ValueList<string> names;
    private readonly IShardGrain[] grains;
    private readonly Roster roster;
    private readonly TimeSpan timeout;
    private readonly CancellationToken cancellation;
    private readonly Lock oneRound = new();
    private readonly Lock placing = new();

    /// <summary>Where each shard last replied from.</summary>
    private readonly SiloAddress?[] homes;

    private Hints? hints;
    private long lastNumber;
    private bool isDisposed;

    /// <param name="factory">The client.</param>
    /// <param name="roster">The workers.</param>
    /// <param name="names">What messages call each shard.</param>
    /// <param name="timeout">How long a shard may give no sign of life.</param>
    /// <param name="cancellation">Ends any wait.</param>
    public Scatter(
        IGrainFactory factory,
        Roster roster,
        ValueList<string> names,
        TimeSpan timeout,
        CancellationToken cancellation
    )
    {
        var table = Guid.NewGuid();
        grains = [.. names.Select((_, shard) => factory.GetGrain<IShardGrain>($"{table:N}/{shard}"))];
        homes = new SiloAddress?[grains.Length];
        this.names = names;
        this.roster = roster;
        this.timeout = timeout;
        this.cancellation = cancellation;
    }

    /// <summary>The answers of every shard.</summary>
    public T[] AskAll<T>(Func<int, Question> questionFor, Func<byte[], T> read) =>
        Ask([.. Enumerable.Range(0, grains.Length)], questionFor, read);

    /// <summary>The answers of some shards. The failure of the first that has one is thrown.</summary>
    public T[] Ask<T>(IReadOnlyList<int> shards, Func<int, Question> questionFor, Func<byte[], T> read)
    {
        lock (oneRound)
        {
            ObjectDisposedException.ThrowIf(isDisposed, typeof(ShardedTable));
            var number = ++lastNumber;
            async Task<T> AnswerOf(int shard) => read(await Insist(shard, questionFor(shard) with { Number = number }));

            // On the thread pool, no continuation waits for the caller's own thread.
            var answers = Task.Run(() => shards.Select(AnswerOf).ToArray()).GetAwaiter().GetResult();
            Task all = Task.WhenAll(answers);
            while (Task.WaitAny([all], KeepPeriod) < 0)
                Keep(shards.Where((_, index) => answers[index].IsCompleted));

            return Array.ConvertAll(answers, answer => answer.GetAwaiter().GetResult());
        }
    }

    public void Dispose()
    {
        lock (oneRound)
        {
            if (isDisposed)
                return;

            isDisposed = true;
            var released = Task.Run(() => Task.WhenAll(grains.Select(grain => grain.Release())));
            Task.WaitAny([released], LongestRelease);
        }
    }

    /// <summary>Repeats a question until it is answered, or the shard has been silent for too long.</summary>
    private async Task<byte[]> Insist(int shard, Question question)
    {
        var silence = Stopwatch.StartNew();
        var wait = FirstWait;

        while (silence.Elapsed is var silentFor && silentFor < timeout)
        {
            var timeLeft = timeout - silentFor;
            var (reply, ranOut) = await TryAsk(shard, question, wait < timeLeft ? wait : timeLeft);
            if (reply is null)
            {
                wait *= ranOut ? 2 : 1;
                await Task.Delay(Pause, CancellationToken.None);
                continue;
            }

            NoteHome(shard, reply.Worker);
            silence.Restart();
            if (reply.Failure is { } failure)
                throw new EmException(Wire.Read<EmError>(failure));
            if (reply.Answer is { } answer)
                return answer;
        }

        throw Faults.Unavailable(
            Invariant($"No worker has answered for {names[shard]} in {timeout.TotalSeconds:G3} seconds. ")
                + "The workers are all lost, or cannot be reached."
        );
    }

    /// <summary>One call. Without a reply, it says whether the time ran out or the call was refused.</summary>
    private async Task<(Reply? Reply, bool RanOut)> TryAsk(int shard, Question question, TimeSpan wait)
    {
        try
        {
            cancellation.ThrowIfCancellationRequested();
            var (hint, mustMove) = HintFor(shard);
            if (hint is not null)
                RequestContext.Set(IPlacementDirector.PlacementHintKey, hint);

            // A shard moves to a worker that has joined by being freed here, and read there.
            if (mustMove)
                await grains[shard].Release().WaitAsync(wait, cancellation);

            // A question that went to a paused worker is not waited out, once Orleans has given that worker up.
            var reply = grains[shard].Ask(question).WaitAsync(wait, cancellation);
            return (await Task.WhenAny(reply, roster.NextLoss) == reply ? await reply : null, RanOut: false);
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            throw Faults.Cancelled();
        }
        catch (Exception fault)
        {
            // A grain throws nothing itself, so this is Orleans reporting a lost worker or connection.
            return (Reply: null, RanOut: fault is TimeoutException);
        }
    }

    /// <summary>Where a shard should be, and whether it must now be freed elsewhere, which is said only once.</summary>
    private (SiloAddress? Hint, bool MustMove) HintFor(int shard)
    {
        var workers = roster.Workers;
        if (workers.Count == 0)
            return (Hint: null, MustMove: false);

        lock (placing)
        {
            if (hints is null || !hints.Among.Equals(workers))
                hints = new(workers, EvenShares.Of(homes, workers), FirstLifeOfHints);
            else if (hints.Age.Elapsed > hints.Life)
                hints = new(workers, EvenShares.Of(homes, workers), 2 * hints.Life);

            var hint = hints.OfShards[shard];
            var isAstray = homes[shard] is { } home && workers.Contains(home) && !home.Equals(hint);
            var isFirstUse = hints.Used.Add(shard);
            return (hint, MustMove: isAstray && isFirstUse);
        }
    }

    private void NoteHome(int shard, SiloAddress worker)
    {
        lock (placing)
            homes[shard] = worker;
    }

    /// <summary>Nothing waits for these calls. If one is lost, its shard is at worst read again.</summary>
    private void Keep(IEnumerable<int> shards)
    {
        foreach (var shard in shards)
            grains[shard].Keep().Ignore();
    }

    /// <summary>A worker for each shard, chosen among those that were alive.</summary>
    private sealed record Hints(ValueList<SiloAddress> Among, SiloAddress[] OfShards, TimeSpan Life)
    {
        public Stopwatch Age { get; } = Stopwatch.StartNew();

        /// <summary>The shards that have been given theirs.</summary>
        public SortedSet<int> Used { get; } = [];
    }
}
