namespace EmFunctional;

/// <summary>
/// One replicate of the bootstrap test: draws data from the restricted estimate, and fits both models to it.
/// A quick one starts the restricted model from the truth, and gives the full one a few starts and no moves.
/// </summary>
internal sealed class NestedRefit<TParams, TStats>(
    Model<TParams, TStats> restricted,
    Model<TParams, TStats> full,
    TParams truth,
    int? starts,
    bool isQuick,
    CancellationToken cancellation
)
{
    /// <summary>A replicate's fits are run until this much log-likelihood is left to gain.</summary>
    private const double ReplicateTolerance = 1e-5;

    /// <summary>Enough for one start of each kind that a ready mixture has.</summary>
    private const int QuickStarts = 6;

    private static Stop Converged => Stop.Converged(ReplicateTolerance) | Stop.After(Stop.DefaultIterationLimit);

    /// <summary>The full model contains the restricted one, so its maximum is at least as high.</summary>
    public Either<EmError, double> Statistic(Seed dataSeed, Seed fitSeed) =>
        from drawn in Simulated(restricted, dataSeed)
        from low in RestrictedMaximum(drawn, fitSeed)
        from high in Simulated(full, dataSeed).Bind(same => Maximum(same, fitSeed))
        select Math.Max(0, 2 * (high - low));

    /// <summary>The highest log-likelihood that the search of a replicate finds in a model.</summary>
    public Either<EmError, double> Maximum(Model<TParams, TStats> model, Seed seed)
    {
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();

        // With moves, even none, a start that has no hope of leading is given up.
        var searched = isQuick ? model.WithMoves((_, _) => []) : model;
        Either<EmError, double> From(int? count) =>
            Height(searched.Fit(stop: Converged, starts: count, seed: seed, cancellation: cancellation));

        var few = Math.Min(model.Pieces.StartCount, QuickStarts);
        return isQuick && From(few).TryGet(out var height, out _) ? height : From(starts);
    }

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
    private static Either<EmError, double> Height(Either<EmError, Fit<TParams>> outcome) =>
        from fit in outcome
        from ended in fit.Status == Status.Diverged ? fit : fit.RequireConverged()
        select ended.LogLikelihood!.Value;

    private Either<EmError, double> RestrictedMaximum(Model<TParams, TStats> model, Seed seed) =>
        isQuick
        && Height(model.Fit(truth, stop: Converged, seed: seed, cancellation: cancellation))
            .TryGet(out var height, out _)
            ? height
            : Maximum(model, seed);
}
