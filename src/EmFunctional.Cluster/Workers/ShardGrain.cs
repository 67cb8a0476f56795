using Orleans.Concurrency;
using Orleans.Placement;

namespace EmFunctional.Cluster;

/// <summary>
/// The grain of one shard. The work runs on the thread pool, so the grain itself is always free to reply. Orleans puts
/// it on the worker that the client suggests, or if that is gone on any other, and ends it once it has been idle.
/// </summary>
[Reentrant, RandomPlacement]
internal sealed class ShardGrain(Workshop workshop, ILocalSiloDetails silo) : Grain, IShardGrain, IDisposable
{
    /// <summary>Far longer than a message takes, and far shorter than a client waits for one.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(1);

    private readonly HeldShard shard = new(workshop);
    private readonly CancellationTokenSource ended = new();
    private long latestNumber = -1;
    private Task<Reply>? latestWork;

    private Reply StillWorking => new(silo.SiloAddress, Answer: null, Failure: null);

    public async Task<Reply> Ask(Question question)
    {
        // The client has stopped waiting for a question that a later one has overtaken.
        if (question.Number < latestNumber)
            return StillWorking;

        if (latestWork is null || question.Number > latestNumber)
        {
            var earlier = latestWork;
            var cancellation = ended.Token;
            latestNumber = question.Number;
            latestWork = Task.Run(() => Work(question, earlier, cancellation));
        }

        try
        {
            return await latestWork.WaitAsync(LongestSilence);
        }
        catch (TimeoutException)
        {
            return StillWorking;
        }
    }

    public Task Keep() => Task.CompletedTask;

    public Task Release()
    {
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        ended.Cancel();
        _ = latestWork?.ContinueWith(_ => shard.Free(), TaskScheduler.Default);
        return Task.CompletedTask;
    }

    public void Dispose() => ended.Dispose();

    /// <summary>No exception crosses the network. A failure goes as a value, with its cause in words.</summary>
    private async Task<Reply> Work(Question question, Task? earlier, CancellationToken cancellation)
    {
        Reply Failed(EmError failure) => StillWorking with { Failure = Wire.Write(failure) };

        try
        {
            await (earlier ?? Task.CompletedTask);
            var answer = await shard.Answer(question, cancellation);
            return StillWorking with { Answer = Faults.UnlessTooLong(answer, "A shard's answer") };
        }
        catch (EmException fault)
        {
            return Failed(fault.Error);
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            // The client will ask again, and reach the grain that takes this one's place.
            return StillWorking;
        }
        catch (Exception fault) when (fault.GetBaseException() is OutOfMemoryException)
        {
            var megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1e6;
            return Failed(
                new EmError.Unavailable(
                    Invariant(
                        $"The shards on the worker at {silo.SiloAddress.Endpoint} do not fit in its {megabytes:N0} MB of memory. "
                    ) + "Add workers, cut the shards smaller, or fit fewer columns."
                )
            );
        }
        catch (Exception fault)
        {
            var cause = $"{fault.GetType().Name}: {fault.Message}";
            return Failed(new EmError.Unavailable($"The worker at {silo.SiloAddress.Endpoint} failed with {cause}"));
        }
    }
}
