namespace EmFunctional.Models;

/// <summary>
/// L2: raises the likelihood in the coefficients of an equation that has almost no disturbance in some direction. The
/// states then fit that direction exactly, so M leaves its coefficients wherever they are. M's step is Γ times the
/// score over Σ z zᵀ. This one has n (Σ N)⁻¹ in place of Γ, which does not vanish with it.
/// </summary>
internal sealed class CoefficientScoring(StateSpaceForm form, StateSpaceUpdates updates)
{
    /// <summary>The step is made when M's would be shorter than this share of it, in some direction.</summary>
    private const double ShortShare = 0.01;

    /// <summary>Each trial at least halves the step, and most cut it tenfold.</summary>
    private const int MostTrials = 10;

    /// <summary>A parabola is trusted to lengthen or shorten a step by up to this factor.</summary>
    private const double MostChange = 10;

    public StateSpaceParameters Step(
        StateSpaceParameters p,
        Func<StateSpaceParameters, Either<EmError, Expectation<StateSpaceStatistics>>> estep
    ) => Equations.Both.Aggregate(p, (next, equation) => Step(next, equation, estep));

    private StateSpaceParameters Step(
        StateSpaceParameters p,
        Equation equation,
        Func<StateSpaceParameters, Either<EmError, Expectation<StateSpaceStatistics>>> estep
    )
    {
        var here = estep(p).OrThrow();
        var sums = here.Statistics[equation];
        var block = form.Variances.Single(one => one.Equation == equation);
        if (!block.IsReduced && !block.ExplainsLessThan(ShortShare * sums.Moments.Count, p, sums))
            return p;
        if (!EmResult.Try<RealMatrix>(() => Direction(p, block, sums)).TryGet(out var direction, out _))
            return p;

        StateSpaceParameters At(double length) =>
            p.WithCoefficients(equation, p.Coefficients(equation) + length * direction);
        double Gain(double length) =>
            estep(At(length))
                .Map(there => there.LogLikelihood!.Value - here.LogLikelihood!.Value)
                .IfLeft(double.NegativeInfinity);

        var slope = direction.Dot(sums.InCoefficients);
        return slope > here.Rounding && SearchLine(Gain, slope) is > 0 and var best ? At(best) : p;
    }

    /// <summary>A length that gains, or zero. Each trial leads to the top of the parabola through it.</summary>
    private static double SearchLine(Func<double, double> gainAt, double slope)
    {
        var length = 1.0;
        for (var trial = 0; trial < MostTrials; trial++)
        {
            var gain = gainAt(length);
            var shortfall = 1 - gain / (slope * length);
            var top = length * Math.Clamp(shortfall > 0 ? 0.5 / shortfall : MostChange, 1 / MostChange, MostChange);
            if (gain > 0)
                return gainAt(top) > gain ? top : length;
            length = top;
        }
        return 0;
    }

    private RealMatrix Direction(StateSpaceParameters p, VarianceBlock block, EquationSums sums)
    {
        var equation = block.Equation;
        var information = Semidefinite.Symmetric(block.Read(sums.Information));
        var spread = sums.Moments.Count * Covariance.FromMatrix(information).OrThrow().Precision;

        var moments = sums.Moments with { Cross = spread * sums.InCoefficients };
        var next = updates.Regress(moments, p.WithCovariance(equation, spread), equation, form.PinnedRows(equation));
        return next.Coefficients(equation) - p.Coefficients(equation);
    }
}
