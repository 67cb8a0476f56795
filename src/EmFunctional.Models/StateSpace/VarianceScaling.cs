namespace EmFunctional.Models;

/// <summary>
/// L: raises the likelihood in the variances. The score in a variance q is ½ (Σ r² − Σ N), and the step multiplies q by
/// the ratio of those sums (Fellner 1986; Wood and Fasiolo 2017). EM's own step is q² times the score, so it crawls
/// when q is small. This one goes to zero, or comes back from near it, geometrically.
/// </summary>
internal static class VarianceScaling
{
    /// <summary>The step is given up when a thousandth of it does not ascend.</summary>
    private const int MostHalvings = 10;

    /// <summary>
    /// A step shrinks a standard deviation to no less than this share, so that one that is not zero never becomes so.
    /// </summary>
    private const double SmallestFactor = 0.1;

    /// <summary>A variance stops at this, where its square still has digits.</summary>
    private const double SmallestVariance = 1e-290;

    /// <summary>The whole step nearly always ascends, and its pass then opens the next cycle.</summary>
    public static StateSpaceParameters Step(
        StateSpaceForm form,
        StateSpaceParameters p,
        Func<StateSpaceParameters, Either<EmError, Expectation<StateSpaceStatistics>>> estep
    )
    {
        var here = estep(p).OrThrow();
        var least = here.LogLikelihood - here.Rounding;
        for (var halvings = 0; halvings <= MostHalvings; halvings++)
        {
            var share = Math.ScaleB(1, -halvings);
            var next = form.WithVariances(p, block => Scaled(block, p, here.Statistics[block.Equation], share));

            // Going uphill into a singularity shows that there is no maximum, and a shorter step would only hide that.
            if (!estep(next).TryGet(out var there, out var failure) && failure is EmError.Degenerate)
                throw new EmException(failure);
            if (there.LogLikelihood >= least)
                return next;
        }
        return p;
    }

    /// <summary>
    /// Γ becomes T Γ Tᵀ, with T = I + α (ρ − I) and ρ = (Σ N)⁻¹ Σ r rᵀ. For one variance, α = 1/(1 + √ρ) makes T = √ρ.
    /// A matrix takes the mean eigenvalue for ρ there. T also turns a Γ that is singular, which EM cannot.
    /// </summary>
    private static RealMatrix Scaled(VarianceBlock block, StateSpaceParameters p, EquationSums sums, double share)
    {
        var value = block.Read(p.CovarianceOf(block.Equation));
        var information = block.Read(sums.Information);
        var squares = block.Read(sums.Squares);
        double StepLength(double ratio) => share * Math.Min(1 / (1 + Math.Sqrt(ratio)), 1 - SmallestFactor);

        if (block.IsDiagonal)
        {
            double Variance(int i)
            {
                var ratio = information[i, i] > 0 ? squares[i, i] / information[i, i] : 1;
                var scaled = value[i, i] * Math.Pow(1 + StepLength(ratio) * (ratio - 1), 2);
                return scaled < SmallestVariance ? value[i, i] : scaled;
            }
            return RealMatrix.FromDiagonal(RealVector.Generate(block.Size, Variance));
        }

        if (!Covariance.FromMatrix(Semidefinite.Symmetric(information)).TryGet(out var regular, out _))
            return value;

        var identity = RealMatrix.Identity(block.Size);
        var ratios = regular.Precision * squares;
        var factor = identity + StepLength(Math.Max(ratios.Diagonal().Average(), 0)) * (ratios - identity);
        var next = block.Admissible(factor * value * factor.Transpose());
        return next.Diagonal().Min() < SmallestVariance ? value : next;
    }
}
