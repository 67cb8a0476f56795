using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// From an information matrix to standard errors. The observed information is checked against the objective first.
/// Where it fails the check, the Hessian replaces it, and where that cannot be had either, there are no errors.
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
    /// <summary>A Hessian over d parameters takes about 3d² passes, which is some thousands at this many.</summary>
    private const int MostForUnaskedHessian = 40;

    /// <summary>A move of this many standard errors costs 1e-6 in log-likelihood, which counts as nothing.</summary>
    private const double NegligibleDistance = 1.4e-3;

    private Coordinates<TParams> Coordinates => at.Model.Coordinates;

    /// <summary>Without Q, the first Hessian has had steps from the objective already.</summary>
    private bool HasSecondOpinion =>
        method == ErrorMethod.Hessian ? at.Model.Has(Piece.Q) : at.FreeCoordinates.Dimension <= MostForUnaskedHessian;

    /// <summary>The errors, with a singular covariance free to move along its boundary where that can be had.</summary>
    public Either<EmError, Inference<TParams>> Conclude()
    {
        var atFixedRank = new FixedRankInference<TParams, TStats>(at);
        var isAffordable = method == ErrorMethod.Hessian || atFixedRank.Dimension <= MostForUnaskedHessian;
        if (atFixedRank.Applies && method.IsChecked && !isSandwich && isAffordable)
        {
            var result = EmResult.Try(atFixedRank.Conclude);
            if (result.TryGet(out _, out var error) || error is EmError.Cancelled)
                return result;
        }
        return ErrorsOfInterior().Map(atFixedRank.TakenAsKnown);
    }

    /// <summary>
    /// A value may be cheap to take to zero only when the others move with it. Its standard error shows that, and the
    /// errors are then found again with it on the boundary.
    /// </summary>
    private Either<EmError, Inference<TParams>> ErrorsOfInterior()
    {
        if (!CheckedErrors().TryGet(out var inference, out var error))
            return error;

        bool IsAsGoodAsZero(Estimate estimate, int index) =>
            estimate.Value > 0
            && estimate.Value < NegligibleDistance * estimate.StandardError
            && at.IsBoundedAtZero(index);
        ValueList<string> atZero = [.. inference.Estimates.Where(IsAsGoodAsZero).Select(estimate => estimate.Name)];
        if (atZero.Count == 0)
            return inference;

        var onBoundary = at.WithOnBoundary(atZero);
        return new InformationInference<TParams, TStats>(onBoundary, method, information, isSandwich).CheckedErrors();
    }

    private Either<EmError, Inference<TParams>> CheckedErrors()
    {
        if (at.FreeCoordinates.Dimension == 0)
        {
            var none = new NoUncertainty<TParams>(at.FreeCoordinates.Values.Count);
            return new Inference<TParams>(
                Coordinates,
                at.Estimate,
                isSandwich ? ErrorMethod.Sandwich : method,
                none,
                at.Warnings
            );
        }

        var attempt = EmResult.Try<InformationUncertainty<TParams>>(() =>
            new InformationUncertainty<TParams>(at.Basis, information(at))
        );
        if (!method.IsChecked || !at.HasObjective)
            return attempt.Map(AsAsked);
        if (!attempt.TryGet(out var first, out var error))
            return error is EmError.Cancelled || !HasSecondOpinion ? error : ByHessian(doubts: []);

        if (!at.Confirms(first))
            return HasSecondOpinion ? ByHessian(DoubtsAbout(first)) : NotConfirmed(method);
        if (first.FaintDirections > 0 && at.FreeCoordinates.Dimension <= MostForUnaskedHessian && at.Model.Has(Piece.Q))
            return WithFaintDirectionsResolved(first);
        return AsAsked(first);
    }

    private Inference<TParams> AsAsked(InformationUncertainty<TParams> uncertainty) =>
        Result(method, uncertainty, at.Slope(), doubts: []);

    private Either<EmError, Inference<TParams>> ByHessian(Warning[] doubts)
    {
        var (hessian, slope) = at.HessianInOwnBasis();
        return at.Confirms(hessian)
            ? Result(ErrorMethod.Hessian, hessian, slope, doubts)
            : NotConfirmed(ErrorMethod.Hessian);
    }

    /// <summary>A faint direction is either flat, or curved with nearly all its information missing.</summary>
    private Either<EmError, Inference<TParams>> WithFaintDirectionsResolved(InformationUncertainty<TParams> first)
    {
        var second = EmResult.Try<(InformationUncertainty<TParams>, Vector<double>)>(() => at.HessianInOwnBasis());
        if (!second.TryGet(out var found, out var error))
            return error is EmError.Cancelled ? error : AsAsked(first);

        var (hessian, slope) = found;
        var allWereFlat =
            first.FlatDirections == first.FaintDirections && hessian.FlatDirections == first.FlatDirections;
        if (allWereFlat || !at.Confirms(hessian))
            return AsAsked(first);
        return Result(ErrorMethod.Hessian, hessian, slope, doubts: []);
    }

    /// <summary>
    /// Beside a boundary, or with a faint direction, a failed check is rounding and no news to the user.
    /// </summary>
    private Warning[] DoubtsAbout(InformationUncertainty<TParams> first)
    {
        var isBesideBoundary = at.Warnings.Any(warning => warning.Kind == WarningKind.Boundary);
        if (isBesideBoundary || first.FaintDirections > 0 || method == ErrorMethod.Hessian)
            return [];

        var message =
            $"The {method} method disagrees with the curvature of the log-likelihood, so the Hessian replaced it. "
            + "Either rounding swamps it, or a step, Q or the score does not match the likelihood.";
        return [new Warning(WarningKind.Other, message).WithRemedies(Remedy.CheckLaws)];
    }

    private Inference<TParams> Result(
        ErrorMethod used,
        InformationUncertainty<TParams> uncertainty,
        Vector<double> slope,
        Warning[] doubts
    )
    {
        Warning[] warnings =
        [
            .. at.Warnings,
            .. uncertainty.Warnings(Coordinates.Names(at.Estimate), slope),
            .. doubts,
        ];
        if (!isSandwich)
            return new(Coordinates, at.Estimate, used, uncertainty, warnings);

        var sandwich = uncertainty.Around(at.VarianceOfScore(uncertainty.Basis));
        return new(Coordinates, at.Estimate, ErrorMethod.Sandwich, sandwich, warnings);
    }

    private static EmError NotConfirmed(ErrorMethod failed)
    {
        if (failed == ErrorMethod.Hessian)
        {
            var tooRough =
                "The log-likelihood is too noisy, or too far from quadratic, for its curvature to be measured.";
            return new EmError.Degenerate(tooRough).WithRemedies(new("centre the data"), new("use the bootstrap"));
        }

        var disagrees = $"The {failed} method disagrees with the curvature of the log-likelihood.";
        return new EmError.Degenerate(disagrees).WithRemedies(new("use the Hessian method"), new("use the bootstrap"));
    }
}
