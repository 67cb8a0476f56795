namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>Up to this many parameters, an information matrix costs little beside the replicates.</summary>
    private const int MostToExamine = 100;

    private Either<EmError, Inference<TParams>> Bootstrap(
        Fit<TParams> fit,
        ErrorMethod method,
        CancellationToken cancellation
    )
    {
        var (replicates, parametric, seed) = (method.Count, method.Parametric, method.Seed);
        if (Lacks("The bootstrap", Piece.Coordinates, parametric ? Piece.Simulation : Piece.Resampling) is { } missing)
            return missing;
        if (Own(fit).Failure() is { } unconverged)
            return unconverged;

        var estimate = fit.Parameters;
        Either<EmError, TParams> Replicate(int r) =>
            cancellation.IsCancellationRequested
                ? new EmError.Cancelled()
                : from drawn in EmResult.Try(() =>
                    parametric ? Pieces.Simulate!(estimate, seed.Split(r)) : Pieces.Resample!(seed.Split(r))
                )
                from refit in OnDataOf(drawn)
                    .Fit(
                        estimate,
                        stop: Stop.Converged(1e-7) | Stop.After(10_000),
                        seed: seed.Split(~r),
                        cancellation: cancellation
                    )
                    .Bind(done => done.RequireConverged())
                select this.Aligned(refit.Parameters, estimate);

        var outcomes = Chunks.Map(replicates, Replicate, method.Threads);
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();
        TParams[] kept = [.. outcomes.Rights()];
        var (failed, cause) = (replicates - kept.Length, outcomes.Lefts().FirstOrDefault());
        if (failed > replicates / 2 || kept.Length < 2)
            return new EmError.Degenerate($"{failed} of {replicates} bootstrap replicates failed. The first: {cause}");

        // A replicate starts at the estimate, and so would show a spread that means nothing on a boundary, or along a ridge.
        var examined =
            Pieces.Estep is not null
            && ParameterCount(estimate) <= MostToExamine
            && StandardErrors(fit, null, cancellation).TryGet(out var errors, out _)
                ? errors
                : null;
        var known = (examined?.Warnings ?? Warnings(estimate))
            .Where(warning => warning.Kind is WarningKind.Boundary or WarningKind.Unidentified or WarningKind.Saddle)
            .ToArray();
        var excluded = examined?.Estimates.Select(own => own.StandardError is null).ToArray()
            ?? Coordinates
                .Blocks(estimate)
                .Selected([.. Pieces.Holds.Selectors, .. known.SelectMany(warning => warning.Parameters)]);
        return new Inference<TParams>(
            Coordinates,
            estimate,
            method,
            new ReplicateUncertainty<TParams>(Coordinates, kept, excluded, failed),
            failed == 0
                ? known
                :
                [
                    .. known,
                    new(
                        WarningKind.Other,
                        $"{failed} of {replicates} bootstrap replicates failed and were left out. The first: {cause}"
                    ),
                ]
        );
    }
}
