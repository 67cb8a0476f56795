namespace EmFunctional;

// The EM map near the estimate: its Jacobian, its rate, and the missing information that these show.
public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Meng and Rubin's estimates of DM, lazily, one for each EM iterate from a start. Entry (i, j) is ∂Mᵢ/∂θⱼ over the
    /// free parameters, in the order of <see cref="Diagnostics.Names"/>. Each entry stops changing once it has settled
    /// to the square root of the tolerance, or when rounding takes over. The sequence ends as converged when all have;
    /// <c>Until</c> can end it sooner.
    /// </summary>
    /// <param name="fit">A converged fit of this model.</param>
    /// <param name="start">Where the iterates begin.</param>
    /// <param name="tolerance">The tolerance of the EM run.</param>
    public Either<EmError, IEnumerable<State<RealMatrix>>> SemIterates(
        Fit<TParams> fit,
        TParams start,
        double tolerance = 1e-10
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tolerance);
        return from at in DifferentiableAt(fit, "SEM", CancellationToken.None)
            select SemSequence<TParams, TStats>.From(at, start, Math.Sqrt(tolerance));
    }

    /// <summary>
    /// How much information is missing, and how fast EM converges. Without Q, the complete information is inferred from
    /// DM and the observed. It ends as <see cref="EmError.Cancelled"/> when asked to stop.
    /// </summary>
    public Either<EmError, Diagnostics> Diagnose(Fit<TParams> fit, CancellationToken cancellation = default) =>
        from at in DifferentiableAt(fit, "Diagnosis", cancellation)
        from diagnostics in UnlessCutOff(EmResult.Try<Diagnostics>(() => Diagnostics.Of(at)))
        select diagnostics;

    private Either<EmError, ObservedInformation<TParams, TStats>> DifferentiableAt(
        Fit<TParams> fit,
        string method,
        CancellationToken cancellation
    )
    {
        if (
            !InformationAt(fit, method, [PieceToDifference], keepsOnlyRank: false, cancellation)
                .TryGet(out var at, out var error)
        )
            return error;
        if (at.FreeCoordinates.Dimension == 0)
            return new EmError.Degenerate(
                "Every parameter is held or on a boundary, so nothing can be differentiated."
            );

        // The basis is built here, so that its failure is a value and not an exception from a lazy sequence.
        return EmResult.Try<DifferenceBasis<TParams>>(() => at.Basis).Map(_ => at);
    }
}
