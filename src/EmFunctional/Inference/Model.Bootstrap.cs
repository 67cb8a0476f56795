namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// The bootstrap, with percentile intervals. Each replicate is refitted from the estimate and relabelled to match it. Those that do not
    /// converge are counted and left out; if more than half do not, the whole fails. The result is the same on any number of threads.
    /// </summary>
    /// <param name="fit">A converged fit of this model.</param>
    /// <param name="replicates">How many.</param>
    /// <param name="parametric">Whether to simulate data from the estimate; otherwise rows are resampled.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="cancellation">Checked in each iteration.</param>
    public Either<EmError, Inference<TParams>> Bootstrap(
        Fit<TParams> fit, int replicates = 500, bool parametric = false, Seed seed = default, int threads = 0, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(replicates, 2);
        if (Lacks("The bootstrap", Piece.Coordinates, parametric ? Piece.Simulation : Piece.Resampling) is { } missing) return missing;
        if (fit.RequireConverged().Failure() is { } unconverged) return unconverged;

        var estimate = fit.Parameters;
        Either<EmError, TParams> Replicate(int r) => cancellation.IsCancellationRequested ? new EmError.Cancelled() :
            from drawn in Results.Try(() => parametric ? Pieces.Simulate!(estimate, seed.Split(r)) : Pieces.Resample!(seed.Split(r)))
            from refit in On(drawn).Fit(estimate, stop: Stop.Converged(1e-7) | Stop.After(10_000), seed: seed.Split(~r), cancellation: cancellation).Bind(done => done.RequireConverged())
            select this.Aligned(refit.Parameters, estimate);

        var outcomes = Chunks.Map(replicates, Replicate, threads);
        if (cancellation.IsCancellationRequested) return new EmError.Cancelled();
        TParams[] kept = [.. outcomes.Rights()];
        var (failed, cause) = (replicates - kept.Length, outcomes.Lefts().FirstOrDefault());
        if (failed > replicates / 2 || kept.Length < 2) return new EmError.Degenerate($"{failed} of {replicates} bootstrap replicates failed. The first: {cause}");

        var known = Warnings(estimate).Where(warning => warning.Kind is WarningKind.Boundary or WarningKind.Unidentified).ToArray();
        var excluded = Coordinates.Blocks(estimate).Covered([.. Pieces.Holds.Selectors, .. known.SelectMany(warning => warning.Parameters)]);
        return new Inference<TParams>(Coordinates, estimate, ErrorMethod.Bootstrap, new ReplicateUncertainty<TParams>(Coordinates, kept, excluded, failed),
            failed == 0 ? known : [.. known, new(WarningKind.Other, $"{failed} of {replicates} bootstrap replicates failed and were left out. The first: {cause}")]);
    }
}
