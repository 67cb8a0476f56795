using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The sandwich covariance R L Lᵀ Rᵀ, where R Rᵀ is the covariance if the model is right.</summary>
/// <param name="ofModel">Gives R.</param>
/// <param name="correction">L, which is the identity if the rows' scores vary just as the model says.</param>
internal sealed class SandwichUncertainty<TParams>(Uncertainty<TParams> ofModel, Matrix<double> correction)
    : Uncertainty<TParams>
{
    public override CovarianceRoot OfValues() => Corrected(ofModel.OfValues());

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        Corrected(ofModel.Of(function, count));

    private CovarianceRoot Corrected(CovarianceRoot root) => new([.. root.Rows.Select(row => row * correction)]);
}
