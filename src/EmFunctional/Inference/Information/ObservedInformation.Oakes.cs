using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>
    /// Oakes' identity (Oakes 1999): I = −∂²Q(θ′ | θ)/∂θ′² − ∂²Q(θ′ | θ)/∂θ′∂θ. The second term is the missing
    /// information: how the slope of Q at θ̂ changes when the E-step is made a little way off.
    /// </summary>
    public Matrix<double> Oakes()
    {
        var missing = Model.Pieces.GradientOfQ is { } gradient
            ? Basis.JacobianOfGradient(theta => gradient(StatisticsAt(theta), Estimate))
            : Basis.Jacobian(theta => CompleteScore(StatisticsAt(theta)));
        return Complete - missing;
    }
}
