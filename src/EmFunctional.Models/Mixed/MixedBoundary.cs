namespace EmFunctional.Models;

/// <summary>
/// The boundary at which G is singular, because some combination of the effects does not vary between groups. A
/// variance is measured here as a share of the noise in its effect's estimate, which for an intercept is σ² over the
/// size of a group. That does not depend on the origin or units of any column.
/// </summary>
internal static class MixedBoundary
{
    /// <summary>A variance counts as zero under this share.</summary>
    private const double NegligibleShare = 1e-6;

    /// <summary>Under this share, EM moves a variance too slowly to be trusted with it.</summary>
    private const double SmallShare = 0.1;

    /// <summary>The shares to which a small variance is raised on trial, up to where EM moves freely.</summary>
    private static readonly double[] TrialShares = [1e-3, 1e-2, 1e-1, 1];

    /// <summary>
    /// L2: raises the smallest variance, if the likelihood is higher there. EM can come close to the boundary on its
    /// way to a maximum inside, and then leaves it in steps so small that they are lost in rounding.
    /// </summary>
    public static MixedParameters Leave(
        GroupTable table,
        MixedParameters p,
        Func<MixedParameters, Either<EmError, Expectation<MixedStatistics>>> estep
    )
    {
        var weakest = WeakestEffect.Of(table, p);
        if (!(weakest.Share < SmallShare))
            return p;

        double? LogLikelihood(MixedParameters at) =>
            estep(at).TryGet(out var expectation, out _) ? expectation.LogLikelihood : null;

        var trials = TrialShares.Where(share => share > 2 * weakest.Share).Select(weakest.WithShare).Rights();
        return trials.Prepend(p).MaxBy(LogLikelihood)!;
    }

    /// <summary>The combination of the effects that varies least.</summary>
    /// <param name="Table">The data.</param>
    /// <param name="Parameters">The parameters.</param>
    /// <param name="Root">An L with G = L Lᵀ, at the origin.</param>
    /// <param name="Part">The w for which w wᵀ is this combination's part of G.</param>
    /// <param name="Share">Its variance, as a share of the noise.</param>
    private sealed record WeakestEffect(
        GroupTable Table,
        MixedParameters Parameters,
        RealMatrix Root,
        RealVector Part,
        double Share
    )
    {
        /// <summary>The shares are the eigenvalues of LᵀZᵀZ L/σ², for a group of average ZᵀZ.</summary>
        public static WeakestEffect Of(GroupTable table, MixedParameters p)
        {
            var q = table.Q;
            var root = EffectsCovariance.Of(table, p.Random).Root;
            var zz = RealMatrix.Generate(q, q, (a, b) => table.Groups.Average(group => group.ZZ[a * q + b]));
            var signalToNoise = root.Transpose() * zz * root / p.ResidualVariance;
            var part = root * signalToNoise.SymmetricEigen().Vectors.Column(0);
            return new(table, p, root, part, Share: part.Dot(zz * part) / p.ResidualVariance);
        }

        /// <summary>The parameters with this variance at another share, and all else as it is.</summary>
        public Either<EmError, MixedParameters> WithShare(double share)
        {
            // At least a trace is kept, so that a lone variance stays positive.
            var factor = Math.Max(share / Share, NegligibleShare);
            var change = RealMatrix.Generate(Table.Q, Table.Q, (a, b) => (factor - 1) * (Part[a] * Part[b]));

            var g = EffectsCovariance.Factor(Table, Root * Root.Transpose() + change);
            return g.ToStored(Table).Map(random => Parameters with { Random = random });
        }
    }
}
