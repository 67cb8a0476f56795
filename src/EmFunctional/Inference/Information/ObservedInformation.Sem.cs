using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

// Supplemented EM. Near θ̂ one EM cycle is a linear map, M(θ) − θ̂ ≈ DM (θ − θ̂), and its Jacobian DM is the share of
// the complete information that is missing. So differencing the model's own E- and M-step gives I = I_c (1 − DM).
// Here DMᵢⱼ = ∂Mᵢ/∂θⱼ, the transpose of Meng and Rubin's. It comes from central differences, unless the caller asks
// for their own iteration, which is SemSequence.
public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>A smaller singular value is within the error of the differences, and counts as zero.</summary>
    private const double SmallestSingularValue = 1e-7;

    /// <summary>An M-step draws a point towards θ̂. One that ends this many times as far away has jumped.</summary>
    private const double JumpFactor = 10;

    /// <summary>
    /// I = I_c (1 − DM_CM)⁻¹ (1 − DM), where 1 is the identity matrix and DM_CM is the Jacobian of the M-step on fixed
    /// statistics (van Dyk, Meng and Rubin 1995). An exact M-step does not depend on where it starts, so there DM_CM is
    /// zero, which leaves the formula of Meng and Rubin (1991). The correction costs no pass, and is always applied.
    /// </summary>
    public Matrix<double> Sem(Matrix<double> dm)
    {
        var identity = Matrix<double>.Build.DenseIdentity(Basis.Dimension);
        var dmOfMstep = Basis.Jacobian(theta => Basis.ToZ(MstepValues(atEstimate.Statistics, theta)));
        return Complete * (identity - dmOfMstep).PseudoInverse(SmallestSingularValue) * (identity - dm);
    }

    /// <summary>DM, by central differences of the EM map.</summary>
    public Matrix<double> Dm() => Basis.Jacobian(theta => Basis.ToZ(EmMap(theta)));

    /// <summary>M(θ): the values after one plain cycle E-M, never an accelerated one.</summary>
    internal RealVector EmMap(TParams theta) => MstepValues(StatisticsAt(theta), theta);

    /// <summary>A DM that is given over the free parameters, in the coordinates of the basis.</summary>
    internal Matrix<double> InBasis(RealMatrix dm)
    {
        if (dm.RowCount != Basis.Dimension || dm.ColumnCount != Basis.Dimension)
        {
            var message = $"DM must have a row and a column for each of the {Basis.Dimension} free parameters.";
            throw new ArgumentException(message, nameof(dm));
        }
        return Basis.FromFree * dm.ToMathNet() * Basis.ToFree;
    }

    /// <summary>
    /// An M-step may describe its answer anew, as when it sorts labels or picks among the angles of the same axes. Its
    /// differences are derivatives only if that is undone.
    /// </summary>
    private RealVector MstepValues(TStats statistics, TParams theta)
    {
        var next = Interior.Mstep(statistics, theta).OrThrow();
        var values = Model.Coordinates.Values(next);

        double StepsAway(RealVector point) => Basis.ToZ(point).L2Norm();
        var hasJumped = StepsAway(values) > JumpFactor * (1 + StepsAway(Model.Coordinates.Values(theta)));
        return hasJumped ? Model.Coordinates.Values(Model.Aligned(next, Estimate)) : values;
    }
}
