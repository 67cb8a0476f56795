using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// Standard errors from an information matrix. Under a prior they come from the curvature of the log-posterior; held parameters have none.
public partial class Model<TParams, TStats>
{
    /// <summary>Standard errors at a converged fit. A saddle, a boundary or an unidentified direction is a warning in the result.</summary>
    /// <param name="fit">A fit of this model.</param>
    /// <param name="method">
    /// How to find them. By default it is <see cref="ErrorMethod.Oakes"/> where the model has Q, else <see cref="ErrorMethod.Score"/> where it has
    /// a score, else <see cref="ErrorMethod.Hessian"/>; and <see cref="ErrorMethod.MonteCarloLouis"/> where it has no exact E-step.
    /// </param>
    /// <param name="cancellation">Checked before each pass.</param>
    /// <returns>The result, or the piece that the method lacks, or that the fit did not converge.</returns>
    public Either<EmError, Inference<TParams>> StandardErrors(
        Fit<TParams> fit,
        ErrorMethod? method = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        if (NoInference is { } refused)
            return refused;
        method ??=
            Pieces.Estep is null ? ErrorMethod.MonteCarloLouis()
            : Has(Piece.Q) ? ErrorMethod.Oakes
            : Has(Piece.Score) ? ErrorMethod.Score
            : ErrorMethod.Hessian;
        Either<EmError, Inference<TParams>> Infer(
            Piece[] needs,
            Func<ObservedInformation<TParams, TStats>, Matrix<double>> information
        ) =>
            At<Inference<TParams>>(
                fit,
                $"The {method} method",
                needs,
                site => Conclude(site, method, information),
                cancellation
            );

        return method.Name switch
        {
            nameof(ErrorMethod.Oakes) => Infer([Piece.Q], site => site.Oakes()),
            nameof(ErrorMethod.Score) => Infer(
                Has(Piece.Score) && !Has(Piece.Q) ? [Piece.LogLikelihood] : [Piece.Q],
                site => site.Score()
            ),
            nameof(ErrorMethod.Sem) => Infer([Piece.Q], site =>
                site.Supplement(method.Dm is { } given ? site.InFrame(given) : site.Dm())
            ),
            nameof(ErrorMethod.Louis) => Infer([Piece.Q, Piece.Completions], site => site.Louis()),
            nameof(ErrorMethod.Hessian) => Infer([Piece.LogLikelihood], site => site.Hessian()),
            nameof(ErrorMethod.Empirical) => Infer([Piece.Q, Piece.Rows], site => site.Empirical()),
            nameof(ErrorMethod.Expected) => Infer(
                [Piece.ExpectedInformation, Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood],
                site => site.Expected()
            ),
            nameof(ErrorMethod.Bootstrap) => Bootstrap(fit, method, cancellation),
            _ => MonteCarloLouis(fit, method, cancellation),
        };
    }

    /// <summary>
    /// Meng and Rubin's estimates of DM, lazily, one for each EM iterate from a start. Entry (i, j) is ∂Mᵢ/∂θⱼ over the free parameters, in
    /// the order of <see cref="Diagnostics.Names"/>. Each entry stops changing once it has settled to the square root of the tolerance, or when
    /// rounding takes over. The sequence ends as converged when all have; <c>Until</c> can end it sooner.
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
        return At(fit, "SEM", [Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood], site =>
            Free(site).Map(_ => new SemSequence<TParams, TStats>(site, start, Math.Sqrt(tolerance)).States())
        );
    }

    /// <summary>How much information is missing, and how fast EM converges. Without Q, the complete information is inferred from DM and the observed.</summary>
    public Either<EmError, Diagnostics> Diagnose(Fit<TParams> fit) =>
        At(fit, "Diagnosis", [Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood], site =>
            Free(site).Bind(_ => Diagnostics.Of(site))
        );

    internal EmError? NoInference =>
        Pieces.Infers
            ? null
            : new EmError.MissingPiece(
                $"The objective of the {Name} model is no log-likelihood, so it has no standard errors or criteria.",
                Piece.LogLikelihood
            );

    /// <summary>The fit, if it converged and has the values that this model holds.</summary>
    private Either<EmError, Fit<TParams>> Own(Fit<TParams> fit) =>
        Pieces.Holds.Mismatch(this, fit.Parameters) is { } mismatch ? mismatch : fit.RequireConverged();

    private static Either<EmError, Unit> Free(ObservedInformation<TParams, TStats> site) =>
        site.FreeCoordinates.Dimension > 0
            ? Unit.Default
            : new EmError.Degenerate("Every parameter is held or on a boundary, so nothing can be differentiated.");

    private Either<EmError, T> At<T>(
        Fit<TParams> fit,
        string method,
        Piece[] needs,
        Func<ObservedInformation<TParams, TStats>, Either<EmError, T>> use,
        CancellationToken cancellation = default
    ) =>
        Lacks(method, [Piece.Coordinates, .. needs]) is { } missing
            ? missing
            : Own(fit)
                .Bind(_ => Estep(fit.Parameters))
                .Bind(expectation => EmResult.Try(() => use(new(this, fit.Parameters, expectation, cancellation))));

    private Either<EmError, Inference<TParams>> MonteCarloLouis(
        Fit<TParams> fit,
        ErrorMethod method,
        CancellationToken cancellation
    )
    {
        if (
            Lacks("Louis' formula by Monte Carlo", Piece.Coordinates, Piece.Q, Piece.Sampler, Piece.Merge) is
            { } missing
        )
            return missing;
        TStats Draw(int i) =>
            cancellation.IsCancellationRequested
                ? throw new EmException(new EmError.Cancelled())
                : Pieces.Sampler!(fit.Parameters, method.Seed.Split(i));
        return Own(fit)
            .Bind(_ =>
                EmResult.Try<Inference<TParams>>(() =>
                {
                    var sample = Chunks.Map(method.Count, Draw, method.Threads);
                    var site = new ObservedInformation<TParams, TStats>(
                        this,
                        fit.Parameters,
                        new(Monoid<TStats>.Derived!.Mean(sample), null),
                        cancellation
                    );
                    return Conclude(site, method, _ =>
                        site.Complete
                        - site.Variance([.. sample.Select(draw => Weighted.Of(draw, 1.0 / sample.Length))])
                    );
                })
            );
    }

    private Inference<TParams> Conclude(
        ObservedInformation<TParams, TStats> site,
        ErrorMethod method,
        Func<ObservedInformation<TParams, TStats>, Matrix<double>> information
    )
    {
        if (site.FreeCoordinates.Dimension == 0)
            return new(
                Coordinates,
                site.Estimate,
                method,
                new NoUncertainty<TParams>(site.FreeCoordinates.Values.Count),
                site.Warnings
            );
        var uncertainty = new InformationUncertainty<TParams>(site.Basis, information(site));
        var again =
            uncertainty.Faint > 0 && method != ErrorMethod.Empirical && method != ErrorMethod.Expected
                ? site.SecondLook()
                : null;
        // Where the second look finds that what was faint is flat, the first had it right.
        if (again?.Uncertainty.Flat == uncertainty.Flat && uncertainty.Flat == uncertainty.Faint)
            again = null;
        var (final, slope) = again ?? (uncertainty, site.Slope());
        return new(
            Coordinates,
            site.Estimate,
            again is null ? method : ErrorMethod.Hessian,
            final,
            [.. site.Warnings, .. final.Warnings(Coordinates.Names(site.Estimate), slope)]
        );
    }
}
