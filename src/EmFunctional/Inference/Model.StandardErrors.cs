using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// Standard errors from an information matrix. Under a prior they come from the curvature of the log-posterior.
public partial class Model<TParams, TStats>
{
    /// <summary>Why the model has no standard errors or criteria, if it declared that.</summary>
    public EmError? NoInference =>
        Pieces.Infers
            ? null
            : new EmError.MissingPiece(
                "This model's objective is no log-likelihood, so it has no standard errors or criteria.",
                Piece.LogLikelihood
            );

    internal bool HasSamplingWeights => Pieces.WeightsAre() == WeightKind.Sampling;

    /// <summary>The model whose rows give the variance of the score: this one, or over shards their sample.</summary>
    internal Model<TParams, TStats> WithScoredRows =>
        HasSamplingWeights && Pieces.OfSample is { } sample ? new(sample with { Q = Pieces.Q }) : this;

    /// <summary>Difference steps are chosen from Q if there is one, and otherwise from the log-likelihood.</summary>
    private Piece PieceToDifference => Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood;

    private Piece PieceForLouis => Has(Piece.MissingInformation) ? Piece.MissingInformation : Piece.Completions;

    private Piece[] PiecesForRowScores =>
        WithScoredRows.Pieces.RowLogLikelihoods is null || Has(Piece.Q) ? [Piece.Q, Piece.Rows] : [Piece.LogLikelihood];

    /// <summary>
    /// Standard errors at a converged fit. A saddle, a boundary or an unidentified direction is a warning in the
    /// result. Held parameters have no standard error. An observed information is checked against the curvature of the
    /// log-likelihood, and gives way to the Hessian if the two disagree.
    /// </summary>
    /// <param name="fit">A fit of this model.</param>
    /// <param name="method">
    /// How to find them. By default it is <see cref="ErrorMethod.Sandwich"/> under sampling weights, else
    /// <see cref="ErrorMethod.SmallSample"/> where the model has that, else <see cref="ErrorMethod.Observed"/>.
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

        if (fit.RequireSampleSize() is { } shares)
            return shares;

        return EmResult.Try(() => StandardErrorsByName(fit, method ?? DefaultErrorMethod(), cancellation));
    }

    /// <summary>
    /// Every route to the observed information at a state, which need not be a maximum, so that they can be compared.
    /// </summary>
    public Either<EmError, ObservedInformation<TParams, TStats>> InformationAt(State<TParams> state) =>
        InformationAt(state, keepsOnlyRank: false, CancellationToken.None);

    private Either<EmError, ObservedInformation<TParams, TStats>> InformationAt(
        State<TParams> state,
        bool keepsOnlyRank,
        CancellationToken cancellation
    ) =>
        EmResult.Try(() =>
            Estep(state.Parameters)
                .Map(expectation => new ObservedInformation<TParams, TStats>(
                    this,
                    state.Parameters,
                    expectation,
                    FindingsAt(state, cancellation),
                    keepsOnlyRank,
                    cancellation
                ))
        );

    private Either<EmError, Inference<TParams>> StandardErrorsByName(
        Fit<TParams> fit,
        ErrorMethod method,
        CancellationToken cancellation
    )
    {
        if (method == ErrorMethod.SmallSample)
            return SmallSampleErrors(fit, cancellation);

        var isSandwich = method == ErrorMethod.Sandwich;
        if (isSandwich && WithScoredRows.Lacks("The Sandwich method", PiecesForRowScores) is { } missing)
            return missing;
        if (method != ErrorMethod.Observed && !isSandwich)
            return StandardErrorsBy(method, fit, isSandwich, cancellation);

        // The sandwich is built on the observed information too.
        if (Has(Piece.ObservedInformation) && ByDefiniteClosedForm(fit, isSandwich, cancellation) is { } closed)
            return closed;

        var first = Pieces.Estep is null && !isSandwich ? ErrorMethod.MonteCarloLouis() : CheapestInformationMethod();

        // The Hessian takes a third of the evaluations, but needs more digits than a rough E-step may have.
        if (
            first == ErrorMethod.Oakes
            && !HasCheapQ
            && StandardErrorsBy(ErrorMethod.Hessian, fit, isSandwich, cancellation) is { IsRight: true } found
        )
            return found;
        return StandardErrorsBy(first, fit, isSandwich, cancellation);
    }

    private Either<EmError, Inference<TParams>>? ByDefiniteClosedForm(
        Fit<TParams> fit,
        bool isSandwich,
        CancellationToken cancellation
    )
    {
        if (
            !InformationAt(fit, "The ClosedForm method", [], keepsOnlyRank: true, cancellation)
                .TryGet(out var at, out var error)
        )
            return Either<EmError, Inference<TParams>>.Left(error);
        return at.TakeBasisFromClosedForm()
            ? new InformationInference<TParams, TStats>(
                at,
                ErrorMethod.ClosedForm,
                _ => at.ClosedForm(),
                isSandwich
            ).Conclude()
            : default(Either<EmError, Inference<TParams>>?);
    }

    private Either<EmError, Inference<TParams>> StandardErrorsBy(
        ErrorMethod method,
        Fit<TParams> fit,
        bool isSandwich,
        CancellationToken cancellation
    )
    {
        return method.Name switch
        {
            nameof(ErrorMethod.ClosedForm) => ByDefiniteClosedForm(fit, isSandwich, cancellation)
                ?? From(at => at.ClosedForm(), Piece.ObservedInformation, PieceToDifference),
            nameof(ErrorMethod.Oakes) => From(at => at.Oakes(), Piece.Q),
            nameof(ErrorMethod.Score) => From(at => at.Score(), Has(Piece.Score) ? PieceToDifference : Piece.Q),
            nameof(ErrorMethod.Sem) => From(at => at.Sem(method.Dm is { } dm ? at.InBasis(dm) : at.Dm()), Piece.Q),
            nameof(ErrorMethod.Louis) => From(at => at.Louis(), Piece.Q, PieceForLouis),
            nameof(ErrorMethod.Hessian) => From(at => at.Hessian(), Piece.LogLikelihood),
            nameof(ErrorMethod.Empirical) => From(at => at.Empirical(), Piece.Q, Piece.Rows),
            nameof(ErrorMethod.Expected) => From(at => at.Expected(), Piece.ExpectedInformation, PieceToDifference),
            nameof(ErrorMethod.Bootstrap) => Bootstrap(fit, method, cancellation),
            _ => MonteCarloLouis(fit, method, cancellation),
        };

        Either<EmError, Inference<TParams>> From(
            Func<ObservedInformation<TParams, TStats>, Matrix<double>> information,
            params Piece[] needs
        ) =>
            from at in InformationAt(fit, $"The {method} method", needs, keepsOnlyRank: true, cancellation)
            let steps = new InformationInference<TParams, TStats>(at, method, information, isSandwich)
            from inference in UnlessCutOff(EmResult.Try(steps.Conclude))
            select inference;
    }

    private ErrorMethod DefaultErrorMethod()
    {
        if (HasSamplingWeights)
            return ErrorMethod.Sandwich;
        return Has(Piece.SmallSample) && Prior is null ? ErrorMethod.SmallSample : ErrorMethod.Observed;
    }

    private Either<EmError, Inference<TParams>> SmallSampleErrors(Fit<TParams> fit, CancellationToken cancellation)
    {
        if (Lacks("The SmallSample method", Piece.SmallSample) is { } missing)
            return missing;
        if (Prior is not null)
            return new EmError.InvalidParameters("The SmallSample method needs a fit without a prior.");

        return from maximum in RequireOwnMaximum(fit)
            from small in Pieces.SmallSample!(this, maximum, cancellation)
            let uncertainty = new SmallSampleUncertainty<TParams>(Coordinates, fit.Parameters, small)
            select new Inference<TParams>(
                Coordinates,
                fit.Parameters,
                ErrorMethod.SmallSample,
                uncertainty,
                small.Warnings
            );
    }

    private ErrorMethod CheapestInformationMethod()
    {
        if (Has(Piece.MissingInformation) && Has(Piece.Q))
            return ErrorMethod.Louis;
        if (Has(Piece.Score))
            return ErrorMethod.Score;
        return Has(Piece.Q) ? ErrorMethod.Oakes : ErrorMethod.Hessian;
    }

    /// <summary>The fit, if it converged and has the values that this model holds.</summary>
    private Either<EmError, Fit<TParams>> RequireOwnMaximum(Fit<TParams> fit) =>
        Pieces.Holds.Mismatch(this, fit.Parameters) is { } mismatch ? mismatch : fit.RequireConverged();

    private Either<EmError, ObservedInformation<TParams, TStats>> InformationAt(
        Fit<TParams> fit,
        string method,
        Piece[] needs,
        bool keepsOnlyRank,
        CancellationToken cancellation
    )
    {
        if (Lacks(method, [Piece.Coordinates, .. needs]) is { } missing)
            return missing;

        return RequireOwnMaximum(fit).Bind(maximum => InformationAt(maximum.Last, keepsOnlyRank, cancellation));
    }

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

        // Beside a singular covariance or a variance of zero Q is of no use, and a likelihood is.
        if (
            Has(Piece.LogLikelihood)
            && InformationAt(fit, "", [], keepsOnlyRank: true, cancellation).Exists(at => !at.HasSmoothQ)
        )
            return StandardErrorsBy(ErrorMethod.Hessian, fit, isSandwich: false, cancellation);

        return EmResult.Try<Inference<TParams>>(() =>
        {
            var estimate = RequireOwnMaximum(fit).OrThrow().Parameters;
            var draws = Pieces.Chain is null
                ? Chunks.Map(method.Count, Draw, method.Threads)
                : DrawsOfChain(fit, method, cancellation);
            var expectation = new Expectation<TStats>(Monoid<TStats>.Derived!.Mean(draws), LogLikelihood: null);
            var at = new ObservedInformation<TParams, TStats>(
                this,
                estimate,
                expectation,
                FindingsAt(fit.Last, cancellation),
                keepsOnlyRank: false,
                cancellation
            );
            return new InformationInference<TParams, TStats>(at, method, _ => at.MonteCarloLouis(draws)).Conclude();
        });

        TStats Draw(int index)
        {
            EmResult.ThrowIfCancelled(cancellation);
            return Pieces.Sampler!(fit.Parameters, method.Seed.Split(index));
        }
    }

    /// <summary>
    /// Successive states of the chain at the estimate. A fit that kept no chain has one burnt in first.
    /// </summary>
    private TStats[] DrawsOfChain(Fit<TParams> fit, ErrorMethod method, CancellationToken cancellation)
    {
        var chain = fit.LastEstepState ?? Pieces.BeginEstepState!(fit.Parameters, method.Seed.Split(-1));
        var burnIn = fit.LastEstepState is null ? method.Count / 2 : 0;

        var draws = new TStats[burnIn + method.Count];
        for (var index = 0; index < draws.Length; index++)
        {
            EmResult.ThrowIfCancelled(cancellation);
            (draws[index], chain) = Pieces.Chain!(fit.Parameters, chain, method.Seed.Split(index));
        }
        return draws[burnIn..];
    }
}
