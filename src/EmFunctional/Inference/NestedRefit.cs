namespace EmFunctional;

/// <summary>
/// One replicate of the bootstrap test: draws data from the restricted estimate, and fits both models to it.
/// </summary>
internal sealed class NestedRefit<TParams, TStats>(
    Model<TParams, TStats> restricted,
    Model<TParams, TStats> full,
    TParams truth,
    int? starts,
    CancellationToken cancellation
)
{
    /// <summary>A replicate's fits are run until this much log-likelihood is left to gain.</summary>
    private const double ReplicateTolerance = 1e-5;

    /// <summary>The full model contains the restricted one, so its maximum is at least as high.</summary>
    public Either<EmError, double> Statistic(Seed dataSeed, Seed fitSeed) =>
        from low in Maximum(restricted, dataSeed, fitSeed)
        from high in Maximum(full, dataSeed, fitSeed)
        select Math.Max(0, 2 * (high - low));

    /// <summary>
    /// A failure if the models are seen to draw different data. That shows where both can score the restricted
    /// estimate, which a mixture of another size cannot.
    /// </summary>
    public EmError.InvalidParameters? Disagreement(Seed seed)
    {
        Either<EmError, double> ScoreOfTruth(Model<TParams, TStats> model) =>
            Simulated(model, seed).Bind(drawn => drawn.ObjectiveAt(truth));

        if (!ScoreOfTruth(restricted).TryGet(out var own, out _) || !ScoreOfTruth(full).TryGet(out var other, out _))
            return null;
        if (Math.Abs(own - other) <= ReplicateTolerance + Rounding.ErrorBound(own))
            return null;

        return new EmError.InvalidParameters(
            "The two models give the restricted estimate different likelihoods on data from the same seed, "
                + "so they are not nested, or their simulations differ."
        );
    }

    private Either<EmError, Model<TParams, TStats>> Simulated(Model<TParams, TStats> model, Seed seed) =>
        EmResult.Try(() => model.Pieces.Simulate!(truth, seed)).Map(model.OnDataOf);

    /// <summary>A fit that diverged has still come to the top of its likelihood, which is all that is needed.</summary>
    private Either<EmError, double> Maximum(Model<TParams, TStats> model, Seed dataSeed, Seed fitSeed)
    {
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();

        var stop = Stop.Converged(ReplicateTolerance) | Stop.After(Stop.DefaultIterationLimit);
        return from drawn in Simulated(model, dataSeed)
            from fit in drawn.Fit(stop: stop, starts: starts, seed: fitSeed, cancellation: cancellation)
            from ended in fit.Status == Status.Diverged ? fit : fit.RequireConverged()
            select ended.LogLikelihood!.Value;
    }
}
