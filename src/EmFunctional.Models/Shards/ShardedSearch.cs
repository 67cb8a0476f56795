namespace EmFunctional.Models;

/// <summary>One choice among mixtures of some shards. It is the search of one machine, with the passes made there.</summary>
internal sealed class ShardedSearch<T>(
    IShards shards,
    Search<ShardedMixture<T>, MixtureParameters<T>, LatentStatistics> search
)
{
    /// <summary>Once the rows are lost, no other model waits for them.</summary>
    private EmError.Unavailable? outage;

    public Either<EmError, ValueList<Candidate<ShardedMixture<T>, MixtureParameters<T>>>> Among(MixtureSpec<T>[] specs)
    {
        var distinct = specs.Max(spec => MixtureShards.DistinctValues(spec.Form.Family, spec.Form.Size));
        var sample = ShardSample.Of(shards, distinct, search.Seed);
        var onSample = new Search<Mixture<T>, MixtureParameters<T>, LatentStatistics>(
            search.Criterion,
            Threads: search.Threads
        )
        {
            Seed = search.Seed,
            Cancellation = search.Cancellation,
        };

        var ranked = search.Among(
            onSample.Shortlist(specs, sample.Data),
            (spec, threads) =>
                spec.Bind(sample.Data, threads).MapLeft(sample.Trace).Bind(mixture => Over(mixture, sample)),
            spec => spec.KeyOn(sample.Data)
        );
        if (outage is null)
            return ranked;

        // A search that has lost its rows has chosen nothing, and gives the best fit that it had.
        return ranked.TryGet(out var soFar, out _)
            ? ValueList.Of(soFar[0] with { Fit = soFar[0].Fit.WithOutage(outage) })
            : outage;
    }

    private Either<EmError, ShardedMixture<T>> Over(Mixture<T> mixture, ShardSample sample) =>
        EmResult.Try<ShardedMixture<T>>(() =>
        {
            var settings = sample.Completed(MixtureShards.Outline(mixture.Definition, sample).Settings);
            var passes = UnlessLost(() => shards.Prepare(MixtureShards.Recipe(mixture.Spec.Form), settings));
            return new ShardedMixture<T>(
                mixture,
                sample,
                passes with
                {
                    Estep = at => UnlessLost(() => passes.Estep(at)),
                }
            );
        });

    private TResult UnlessLost<TResult>(Func<TResult> pass)
    {
        try
        {
            return outage is null ? pass() : throw new EmException(outage);
        }
        catch (EmException fault) when (fault.Error is EmError.Unavailable lost)
        {
            outage = lost;
            throw;
        }
    }
}
