namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Samples the posterior: each chain is <c>Iterate(start, schedule)</c> less its burn-in, thinned, and relabelled
    /// to match the first start. The chains run in parallel, with the same result on any number of threads.
    /// </summary>
    /// <param name="starts">
    /// A start for each chain. Spread them out, so that R-hat can show a chain that is stuck.
    /// </param>
    /// <param name="draws">The draws kept from each chain, at least 4.</param>
    /// <param name="burnIn">The iterations dropped first.</param>
    /// <param name="thin">One iteration in this many is kept.</param>
    /// <param name="schedule">The sampler; data augmentation, <c>I-P</c>, by default.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="cancellation">Checked in each iteration.</param>
    public Either<EmError, Posterior<TParams>> SamplePosterior(
        IReadOnlyList<TParams> starts,
        int draws = 1000,
        int burnIn = 200,
        int thin = 1,
        EmSchedule<TParams, TStats>? schedule = null,
        Seed seed = default,
        int threads = 0,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfZero(starts.Count, nameof(starts));
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, Marginal.FewestDraws);
        ArgumentOutOfRangeException.ThrowIfNegative(burnIn);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(thin);
        if (Lacks("A posterior summary", Piece.Coordinates) is { } missing)
            return missing;

        var sampler = schedule ?? Steps.Impute >> Steps.Posterior;
        var counter = new StepCounter(Pieces.Progress, "draws", starts.Count * (burnIn + (double)draws * thin));
        var chains = Chunks.Map(starts.Count, Chain, threads).Collect();
        return chains.Bind(all =>
            EmResult.Try<Posterior<TParams>>(() => new Posterior<TParams>(Coordinates, all, cancellation))
        );

        Either<EmError, ValueList<TParams>> Chain(int index) =>
            from run in CreateRun(starts[index], sampler, seed.Split(index), cancellation)
            from chain in run.Select(counter.After).Where(IsKept).Take(draws).Select(ToDraw).Collect()
            select chain;

        bool IsKept(State<TParams> state)
        {
            var sinceBurnIn = state.Iteration - burnIn;
            return state.Failure is not null || (sinceBurnIn > 0 && sinceBurnIn % thin == 0);
        }

        Either<EmError, TParams> ToDraw(State<TParams> state) =>
            state.Failure is { } failure ? failure : this.Aligned(state.Parameters, starts[0]);
    }
}
