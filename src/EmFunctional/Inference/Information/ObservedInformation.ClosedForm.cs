using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

public sealed partial class ObservedInformation<TParams, TStats>
{
    private RealMatrix OverValues => field ??= Model.Pieces.ObservedInformation!(atEstimate.Statistics, Estimate);

    /// <summary>The model's own second derivatives, taken from the values to the basis.</summary>
    public Matrix<double> ClosedForm() => Basis.KnownInformation ?? Basis.InBasis(OverValues) + PriorCurvature();

    /// <summary>
    /// Lays the basis out from the closed form, which saves all its differences. That cannot be done where the form is
    /// not the whole curvature, or is not clearly definite.
    /// </summary>
    internal bool TakeBasisFromClosedForm()
    {
        var isWhole = Model.Prior is null && !IsAtFixedRank && !Model.Coordinates.HasTies;
        if (!Model.Has(Piece.ObservedInformation) || !isWhole || !HasObjective || FreeCoordinates.Dimension == 0)
            return false;

        // Entry by entry, a covariance so near singular that the form loses its digits shows as not clearly definite.
        var free = new FreeCoordinates<TParams>(
            Model.Coordinates,
            Estimate,
            Interior.Movable(Estimate, []),
            entrywise: true
        );
        if (
            free.Dimension != FreeCoordinates.Dimension
            || DifferenceBasis<TParams>.KnownAxes(free, OverValues) is not { } known
        )
            return false;

        var basis = new DifferenceBasis<TParams>(free, Model.Coordinates, Objective, atEstimate.Rounding, known: known);
        if (!InformationUncertainty<TParams>.IsVisible(basis.KnownInformation!.Diagonal().Minimum(), basis.Drop))
            return false;

        Basis = basis;
        return true;
    }
}
