using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

internal sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>A Hessian over d parameters takes about 2d² passes, which is a few thousand at this many.</summary>
    private const int MostForSecondLook = 40;

    /// <summary>I = −∇²ℓ, by second differences of the objective itself.</summary>
    public Matrix<double> Hessian() => Basis.Curvature(Objective);

    /// <summary>
    /// Steps that suit Q are too short to see a direction in which nearly all the information is missing. This takes
    /// the Hessian and the slope of the objective in a basis of its own. It is null where there is no objective, where
    /// the basis is the objective's already, or where it would take too many passes.
    /// </summary>
    public (InformationUncertainty<TParams> Uncertainty, Vector<double> Slope)? SecondLook()
    {
        if (atEstimate.LogLikelihood is null || !Model.Has(Piece.Q) || FreeCoordinates.Dimension > MostForSecondLook)
            return null;

        var basis = new DifferenceBasis<TParams>(FreeCoordinates, Objective, atEstimate.Rounding);
        var information = basis.Curvature(Objective);
        if (!information.ForAll(double.IsFinite))
            return null;
        return (new(basis, information), basis.Gradient(Objective));
    }
}
