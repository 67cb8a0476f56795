namespace EmFunctional.Models;

/// <summary>
/// G as the steps use it: that of the effects at the table's origin, which may be singular in all but rounding.
/// </summary>
/// <param name="Root">An L with G = L Lᵀ.</param>
/// <param name="Whitener">L⁻¹, which takes the effects to independent ones of variance 1.</param>
/// <param name="LogDeterminant">log |G|.</param>
internal sealed record EffectsCovariance(RealMatrix Root, RealMatrix Whitener, double LogDeterminant)
{
    /// <summary>An eigenvalue stays above this share of the largest. A smaller one would be mostly rounding.</summary>
    private const double LeastEigenvalueShare = 1e-14;

    /// <summary>The G that the parameters stand for.</summary>
    public static EffectsCovariance Of(GroupTable table, Covariance stored)
    {
        var shift = table.ToOrigin();
        if (stored.Rank == table.Q)
            return Factor(table, shift * stored.Matrix * shift.Transpose());

        // A predictor far from zero, such as a year, magnifies the rounding of G by the square of its distance, and
        // that of a root only by the distance. The root is found anew, so that a saved G gives the same bits.
        var root = shift * Covariance.FromSemidefinite(stored.Matrix).OrThrow().Cholesky;
        return Factor(table, root * root.Transpose());
    }

    /// <summary>Factors a G at the origin. One that is singular is moved just inside its boundary.</summary>
    public static EffectsCovariance Factor(GroupTable table, RealMatrix g)
    {
        if (Covariance.FromMatrix(g).TryGet(out var regular, out _))
            return new(regular.Cholesky, regular.Whitener, regular.LogDeterminant);

        // In units of the response, so that the predictors' units do not matter: D G D = U Λ Uᵀ.
        var q = table.Q;
        var sizes = table.PredictorSizes;
        var scaled = RealMatrix.Generate(q, q, (a, b) => (g[a, b] + g[b, a]) / 2 * (sizes[a] * sizes[b]));
        var least = LeastEigenvalueShare * scaled.Diagonal().Max();
        var (values, u) = scaled.SymmetricEigen();
        var deviations = RealVector.Generate(q, c => Math.Sqrt(Math.Max(values[c], least)));
        return new(
            Root: RealMatrix.Generate(q, q, (a, c) => u[a, c] * deviations[c] / sizes[a]),
            Whitener: RealMatrix.Generate(q, q, (c, a) => u[a, c] * sizes[a] / deviations[c]),
            LogDeterminant: 2 * (deviations.Sum(Math.Log) - sizes.Sum(Math.Log))
        );
    }

    /// <summary>G as the parameters hold it.</summary>
    public Either<EmError, Covariance> ToStored(GroupTable table) =>
        double.IsFinite(Root.Dot(Root))
            ? Covariance.FromFactor(table.FromOrigin() * Root)
            : new EmError.NonFinite("The covariance of the random effects is not finite.");
}
