namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>A replicate need only be found to a small share of the spread that it helps to measure.</summary>
    private const double ReplicateTolerance = 1e-7;

    private Either<EmError, Inference<TParams>> Bootstrap(
        Fit<TParams> fit,
        ErrorMethod method,
        CancellationToken cancellation
    )
    {
        var source = method.Parametric ? Piece.Simulation : Piece.Resampling;
        if ((Lacks("The bootstrap", Piece.Coordinates, source) ?? RequireOwnMaximum(fit).Failure()) is { } refusal)
            return refusal;

        var counter = new StepCounter(Pieces.Progress, "replicates", method.Count);
        var outcomes = Chunks.Map(
            method.Count,
            index => counter.After(Replicate(fit.Parameters, method, index, cancellation)),
            method.Threads
        );
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();

        TParams[] replicates = [.. outcomes.Successes()];
        var failed = outcomes.Length - replicates.Length;
        var tally = $"{failed} of {outcomes.Length} bootstrap replicates failed";
        var firstFailure = outcomes.Lefts().FirstOrDefault();
        if (failed > outcomes.Length / 2 || replicates.Length < 2)
            return new EmError.Degenerate($"{tally}. The first: {firstFailure}");

        var (excluded, warnings) = ValuesWithoutErrors(fit, cancellation);
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();
        if (failed > 0)
            warnings = [.. warnings, new(WarningKind.Other, $"{tally} and were left out. The first: {firstFailure}")];

        var uncertainty = new ReplicateUncertainty<TParams>(Coordinates, replicates, failed);
        return new Inference<TParams>(Coordinates, fit.Parameters, method, uncertainty, warnings, excluded);
    }

    /// <summary>Draws new data, refits from the estimate, and relabels the result to match it.</summary>
    private Either<EmError, TParams> Replicate(
        TParams estimate,
        ErrorMethod method,
        int index,
        CancellationToken cancellation
    )
    {
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();

        var dataSeed = method.Seed.Split(index);
        var fitSeed = method.Seed.Split(~index);
        var stop = Stop.Converged(ReplicateTolerance) | Stop.After(Stop.DefaultIterationLimit);
        Either<EmError, Model<TParams, TStats>> DrawData() =>
            method.Parametric ? Pieces.Simulate!(estimate, dataSeed) : Pieces.Resample!(dataSeed);

        return from drawn in EmResult.Try(DrawData)
            from refit in OnDataOf(drawn).Fit(estimate, stop: stop, seed: fitSeed, cancellation: cancellation)
            from converged in refit.RequireConverged()
            select this.Aligned(converged.Parameters, estimate);
    }

    /// <summary>
    /// A replicate starts at the estimate, so on a boundary or along a ridge it shows a spread that means nothing. An
    /// information matrix finds a ridge, at about the cost of a replicate for every ten values.
    /// </summary>
    private (bool[] Excluded, Warning[] Reasons) ValuesWithoutErrors(Fit<TParams> fit, CancellationToken cancellation)
    {
        static Warning[] Reasons(IEnumerable<Warning> warnings) =>
            [
                .. warnings.Where(warning =>
                    warning.Kind is WarningKind.Boundary or WarningKind.Unidentified or WarningKind.Saddle
                ),
            ];

        if (
            Pieces.Estep is not null
            && StandardErrors(fit, ErrorMethod.Observed, cancellation).TryGet(out var inference, out _)
        )
        {
            bool[] excluded = [.. inference.Estimates.Select(estimate => estimate.StandardError is null)];
            return (excluded, Reasons(inference.Warnings));
        }

        var reasons = Reasons(fit.Warnings);
        string[] names =
        [
            .. Pieces.Holds.Selectors,
            .. fit.Boundary,
            .. reasons.SelectMany(warning => warning.Parameters),
        ];
        return (Coordinates.Blocks(fit.Parameters).Selected(names), reasons);
    }
}
