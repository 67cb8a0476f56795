using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

// A few second differences of the objective check any information matrix. The methods that work through Q subtract
// one large matrix from another, and beside a boundary nothing but rounding may be left.
public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>The curvatures may differ by this share, which is half as much in a standard error.</summary>
    private const double CurvatureTolerance = 0.01;

    /// <summary>The extrapolated difference weighs its five values by 64/3 in all.</summary>
    private const double RoundingGrowth = 64.0 / 3;

    /// <summary>Whether the objective bends as the information says, along each of its test directions.</summary>
    internal bool Confirms(InformationUncertainty<TParams> claim)
    {
        var top = Model.Objective(Estimate, atEstimate);
        var noise = Rounding.TypicalError(top, atEstimate.Rounding);
        var wantedBend = Differences.TargetDrop(top, atEstimate.Rounding);
        return claim.TestDirections().All(Agrees);

        bool Agrees((Vector<double> Direction, double Curvature) test)
        {
            var wanted = Math.Sqrt(wantedBend / Math.Abs(test.Curvature));
            var length = claim.Basis.SafeMultipleOf(test.Direction, wanted);
            var predicted = test.Curvature * length * length;

            var step = length * test.Direction;
            var measured = (16 * Bend(step / 2) - Bend(step)) / 3;
            return Math.Abs(measured - predicted) <= CurvatureTolerance * Math.Abs(predicted) + RoundingGrowth * noise;
        }

        double Bend(Vector<double> z) => 2 * top - ObjectiveAt(z) - ObjectiveAt(-z);

        double ObjectiveAt(Vector<double> z) => Evaluation.ValueAt(Objective, claim.Basis.At([.. z]));
    }
}
