using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// From an information matrix to standard errors. The observed information is checked against the objective first.
/// Where it cannot be trusted, the Hessian replaces it, and where that fails the check too, there are no errors.
/// </summary>
/// <param name="at">The model at its estimate.</param>
/// <param name="method">The method that was asked for.</param>
/// <param name="information">Computes that method's matrix.</param>
/// <param name="isSandwich">Whether the variance of the rows' scores goes between two inverses of it.</param>
internal sealed class InformationInference<TParams, TStats>(
    ObservedInformation<TParams, TStats> at,
    ErrorMethod method,
    Func<ObservedInformation<TParams, TStats>, Matrix<double>> information,
    bool isSandwich = false
)
{
    /// <summary>At this many parameters the Hessian takes some 100,000 passes, which nobody should get unasked.</summary>
    private const int MostForHessianUnasked = 200;

    private bool CanAffordHessian =>
        method == ErrorMethod.Hessian || at.FreeCoordinates.Dimension <= MostForHessianUnasked;

    private Coordinates<TParams> Coordinates => at.Model.Coordinates;

    public Either<EmError, Inference<TParams>> Conclude()
    {
        if (at.FreeCoordinates.Dimension == 0)
            return Result(
                isSandwich ? ErrorMethod.Sandwich : method,
                new NoUncertainty<TParams>(at.WithoutErrors.Length),
                []
            );

        Either<EmError, InformationUncertainty<TParams>> AsAsked() =>
            EmResult.Try<InformationUncertainty<TParams>>(() =>
                new InformationUncertainty<TParams>(at.Basis, information(at))
            );
        if (!method.IsChecked || !at.HasObjective)
            return AsAsked().Map(found => Result(method, found, at.Slope()));

        var cannotUseQ = !at.HasSmoothQ && (at.IsBesideEdge || method == ErrorMethod.Hessian);
        if (cannotUseQ && CanAffordHessian)
            return ByHessian();
        if (cannotUseQ && method != ErrorMethod.ClosedForm)
            return OnlyByHessian("On this boundary only the Hessian gives them, which is slow for so many parameters.");

        if (!AsAsked().TryGet(out var first, out var error))
            return error is EmError.Cancelled || !CanAffordHessian ? error : ByHessian();

        // Where nearly all the information is missing, Q leaves no digits for the rest, and cannot tell that from a
        // ridge.
        var isConfirmed = at.Confirms(first);
        var hasAllDigits = first.FaintDirections == 0 || !at.HasSmoothQ || at.Basis.KnownInformation is not null;
        if (isConfirmed && (hasAllDigits || !CanAffordHessian))
            return Result(method, first, at.Slope());
        if (!CanAffordHessian)
            return OnlyByHessian($"The {method} method disagrees with the curvature of the log-likelihood.");

        var isNews =
            !isConfirmed
            && first.FaintDirections == 0
            && !at.WithoutErrors.Contains(true)
            && method != ErrorMethod.Hessian;
        var second = ByHessian(isNews ? [Disagreement()] : []);
        var isNoBetter = second.Failure() is not (null or EmError.Cancelled);
        return isConfirmed && isNoBetter ? Result(method, first, at.Slope()) : second;
    }

    private static EmError OnlyByHessian(string cause) =>
        new EmError.Degenerate(cause).WithRemedies(new("ask for the Hessian"), new("use the bootstrap"));

    private Either<EmError, Inference<TParams>> ByHessian(params Warning[] doubts) =>
        EmResult.Try<Inference<TParams>>(() =>
        {
            var (hessian, slope) = at.HessianInOwnBasis();
            if (at.Confirms(hessian))
                return Result(ErrorMethod.Hessian, hessian, slope, doubts);

            const string Cause =
                "The log-likelihood is too noisy, or too far from quadratic, for its curvature to be measured.";
            return new EmError.Degenerate(Cause).WithRemedies(new("centre the data"), new("use the bootstrap"));
        });

    private Warning Disagreement()
    {
        var message =
            $"The {method} method disagrees with the curvature of the log-likelihood, so the Hessian replaced it. "
            + "Either rounding swamps it, or a step, Q or the score does not match the likelihood.";
        return new Warning(WarningKind.Other, message).WithRemedies(Remedy.CheckLaws);
    }

    private Inference<TParams> Result(
        ErrorMethod used,
        InformationUncertainty<TParams> uncertainty,
        Vector<double> slope,
        params Warning[] doubts
    )
    {
        Warning[] news = [.. uncertainty.Warnings(Coordinates.Names(at.Estimate), at.WithoutErrors, slope), .. doubts];
        return isSandwich
            ? Result(ErrorMethod.Sandwich, uncertainty.Around(at.VarianceOfScore(uncertainty.Basis)), news)
            : Result(used, uncertainty, news);
    }

    private Inference<TParams> Result(ErrorMethod used, Uncertainty<TParams> uncertainty, Warning[] news)
    {
        if (at.Model.Pieces.StandardForm is { } standardise)
            uncertainty = new StandardisedUncertainty<TParams>(
                uncertainty,
                standardise,
                Coordinates,
                at.WithoutErrors.Length
            );
        return new(Coordinates, at.Estimate, used, uncertainty, [.. at.Warnings, .. news], at.WithoutErrors);
    }
}
