using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>I = −∇²ℓ, by second differences of the objective itself.</summary>
    public Matrix<double> Hessian() => Basis.Curvature(Objective);

    /// <summary>
    /// The same, with steps that are chosen from the objective and not from Q. That takes about d² passes more, but
    /// steps that suit Q are too short to see a direction in which nearly all the information is missing.
    /// </summary>
    internal (InformationUncertainty<TParams> Uncertainty, Vector<double> Slope) HessianInOwnBasis()
    {
        var basis = BasisOfObjective;
        return (new(basis, basis.Curvature(Objective)), basis.Gradient(Objective));
    }
}
