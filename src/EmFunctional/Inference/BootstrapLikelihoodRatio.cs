namespace EmFunctional;

/// <summary>
/// The likelihood-ratio test whose reference is simulated from the restricted fit (McLachlan 1987). It holds where
/// Wilks' χ² does not, as for one component fewer or a variance of zero.
/// </summary>
public sealed record BootstrapLikelihoodRatio
{
    /// <summary>
    /// Statistics this close count as equal, because each depends a little on where two runs stopped.
    /// </summary>
    private const double Tie = 1e-4;

    private BootstrapLikelihoodRatio(double statistic, RealVector replicates, int failed, ValueList<Warning> warnings)
    {
        Statistic = statistic;
        Replicates = replicates;
        FailedReplicates = failed;
        Warnings = warnings;
    }

    /// <summary>
    /// Twice the difference in log-likelihood. It is less than that of the given fits where the replicates' own search
    /// does not find the full one in the data.
    /// </summary>
    public double Statistic { get; }

    /// <summary>(1 + the replicates that are at least the statistic) / (1 + all the replicates).</summary>
    public double PValue => (1.0 + CountAtLeast(Statistic, Replicates)) / (1 + Replicates.Count);

    /// <summary>The statistic of each simulated data set that could be fitted, in the order of their seeds.</summary>
    public RealVector Replicates { get; }

    /// <summary>The number of simulated data sets that could not be fitted, and were left out.</summary>
    public int FailedReplicates { get; }

    /// <summary>If any failed, why the first did, and how far they could move the p-value.</summary>
    public ValueList<Warning> Warnings { get; }

    /// <summary>
    /// Simulates data from the restricted fit, and fits both models to each set. Each model draws
    /// its copy of a set from the restricted estimate and the same seed, so the two simulations must agree. Those of
    /// the ready mixtures do, whatever their numbers of components and their holds.
    /// </summary>
    /// <param name="restricted">The model under the null hypothesis.</param>
    /// <param name="restrictedFit">Its converged maximum-likelihood fit.</param>
    /// <param name="full">A model of the same data that contains it.</param>
    /// <param name="fullFit">Its converged maximum-likelihood fit.</param>
    /// <param name="replicates">The number of data sets. The smallest p-value is 1 / (1 + this).</param>
    /// <param name="starts">
    /// How many starts each fit tries. Fewer than the given fits had would make the p-value too small. By default the
    /// replicates get a short search, and the statistic is what the same search finds in the data.
    /// </param>
    /// <param name="seed">The randomness. The result does not depend on the number of threads.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="progress">Called with the number of replicates done, by one thread at a time.</param>
    /// <param name="cancellation">Ends the test as <see cref="EmError.Cancelled"/>.</param>
    /// <returns>
    /// The test; or why the fits cannot be compared, or that more than half of the replicates failed.
    /// </returns>
    public static Either<EmError, BootstrapLikelihoodRatio> Test<TParams, TStats>(
        Model<TParams, TStats> restricted,
        Fit<TParams> restrictedFit,
        Model<TParams, TStats> full,
        Fit<TParams> fullFit,
        int replicates = 199,
        int? starts = null,
        Seed seed = default,
        int threads = 0,
        Action<int>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(replicates);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(starts ?? 1, nameof(starts));
        if ((Obstacle(restricted) ?? Obstacle(full)) is { } obstacle)
            return obstacle;

        // Wilks' test makes the same checks of the fits, and has the same statistic whatever its degrees of freedom.
        if (!LikelihoodRatio.Test(restrictedFit, fullFit, degreesOfFreedom: 1).TryGet(out var observed, out var fault))
            return fault;

        NestedRefit<TParams, TStats> Refit(bool isQuick) =>
            new(restricted, full, restrictedFit.Parameters, starts, isQuick, cancellation);
        if (Refit(isQuick: false).Disagreement(seed.Split(0)) is { } disagreement)
            return disagreement;

        Either<EmError, BootstrapLikelihoodRatio> Against(NestedRefit<TParams, TStats> refit, double statistic)
        {
            var report = Counter(progress);
            Either<EmError, double> Replicate(int index)
            {
                var outcome = refit.Statistic(dataSeed: seed.Split(index), fitSeed: seed.Split(~index));
                if (!cancellation.IsCancellationRequested)
                    report();
                return outcome;
            }

            var outcomes = Chunks.Map(replicates, Replicate, threads);
            return cancellation.IsCancellationRequested ? new EmError.Cancelled() : Conclude(statistic, outcomes);
        }

        // A search that is weaker on the replicates than on the data would make the p-value too small.
        var quick = Refit(isQuick: true);
        if (starts is not null || !quick.Maximum(full, seed).TryGet(out var high, out _))
            return Against(Refit(isQuick: false), observed.Statistic);

        var shortfall = 2 * (fullFit.LogLikelihood!.Value - high);
        var test = Against(quick, shortfall > Tie ? Math.Max(0, observed.Statistic - shortfall) : observed.Statistic);

        // What only the whole search finds in the data must not be lost, if it stands above every replicate.
        bool HasMissedIt(BootstrapLikelihoodRatio found) =>
            CountAtLeast(observed.Statistic, found.Replicates) == 0
            && CountAtLeast(found.Statistic, found.Replicates) > 0;
        return test.Exists(HasMissedIt) ? Against(Refit(isQuick: false), observed.Statistic) : test;
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        var failures = FailedReplicates == 0 ? "" : $" ({FailedReplicates} more failed)";
        var result = $"statistic {Text.Number(Statistic)}, p = {Text.Number(PValue)}";
        return $"{result} from {Replicates.Count} replicates{failures}";
    }

    private static int CountAtLeast(double statistic, RealVector replicates) =>
        replicates.Count(replicate => replicate >= statistic - Tie);

    private static EmError? Obstacle<TParams, TStats>(Model<TParams, TStats> model) =>
        model.NoInference ?? model.Lacks("The bootstrap likelihood-ratio test", Piece.Simulation, Piece.Starts);

    /// <summary>An action that reports 1, 2, 3 and so on, from whichever threads call it.</summary>
    private static Action Counter(Action<int>? progress)
    {
        var gate = new Lock();
        var done = 0;
        return () =>
        {
            lock (gate)
                progress?.Invoke(++done);
        };
    }

    private static Either<EmError, BootstrapLikelihoodRatio> Conclude(
        double statistic,
        Either<EmError, double>[] outcomes
    )
    {
        RealVector replicates = [.. outcomes.Successes()];
        var failed = outcomes.Length - replicates.Count;
        if (failed == 0)
            return new BootstrapLikelihoodRatio(statistic, replicates, failed, []);

        var tally = $"{failed} of {outcomes.Length} replicates of the test failed";
        var first = $"The first: {outcomes.Lefts().First()}";
        if (failed > outcomes.Length / 2)
            return new EmError.Degenerate($"{tally}. {first}");

        var largest = (1.0 + CountAtLeast(statistic, replicates) + failed) / (1 + outcomes.Length);
        var message = Invariant(
            $"{tally} and were left out; with them the p-value could be up to {largest:G3}. {first}"
        );
        return new BootstrapLikelihoodRatio(statistic, replicates, failed, [new(WarningKind.Other, message)]);
    }
}
