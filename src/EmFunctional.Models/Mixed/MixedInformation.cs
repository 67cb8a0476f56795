namespace EmFunctional.Models;

/// <summary>
/// The expected information of the mixed model, where a group's rows have covariance V = Z G Zᵀ + σ² I.
/// </summary>
internal static class MixedInformation
{
    /// <summary>The information on β, the lower triangle of G, and σ². The first is orthogonal to the others.</summary>
    public static RealMatrix Of(GroupTable table, MixedParameters theta, bool restricted)
    {
        var marginal = MixedPass.MarginalOf(table, table.Groups, theta);
        var onCoefficients = OnCoefficients(marginal, about: new double[marginal.Mean.Count]);
        var onVariances = OnVariances(table, theta, restricted ? Restriction.Of(table.Centre, marginal) : null);
        return onCoefficients.ToMathNet().DiagonalStack(onVariances.ToMathNet());
    }

    /// <summary>The part on the variances, under REML if a restriction is given.</summary>
    public static RealMatrix OnVariances(GroupTable table, MixedParameters theta, Restriction? restriction)
    {
        var posterior = new GroupPosterior(table, theta);
        var ofGroups = table
            .Groups.Select(group => group.Weight * OnVariances(table, group, posterior, theta.ResidualVariance))
            .Aggregate((a, b) => a + b);
        return restriction is null ? ofGroups : ofGroups + RestrictedInformation.Correction(table, theta, restriction);
    }

    /// <summary>Σ XᵀV⁻¹X. The first column of X is the intercept.</summary>
    /// <param name="marginal">The moments of (x, y) weighted by V⁻¹.</param>
    /// <param name="about">The point from which (x, y) is measured.</param>
    public static RealMatrix OnCoefficients(Moments marginal, RealVector about)
    {
        var size = marginal.Mean.Count;
        var sums = marginal.Weight * (marginal.Mean - about);
        var crossProducts = marginal.ScatterAbout(about);

        double Entry(int i, int j) =>
            (i, j) switch
            {
                (0, 0) => marginal.Weight,
                (0, _) => sums[j - 1],
                (_, 0) => sums[i - 1],
                _ => crossProducts[i - 1, j - 1],
            };

        return RealMatrix.Generate(size, size, Entry);
    }

    /// <summary>A matrix on the lower triangle of G, with a last row and column for σ².</summary>
    /// <param name="onG">The part on G alone.</param>
    /// <param name="across">The symmetric M for which ½ tr(M ∂G) is the entry of σ² and each entry of G.</param>
    /// <param name="onResidual">The entry of σ² alone.</param>
    public static RealMatrix Bordered(RealMatrix onG, RealMatrix across, double onResidual)
    {
        var onGAndResidual =
            from i in Enumerable.Range(0, across.RowCount)
            from j in Enumerable.Range(0, i + 1)
            select (i == j ? 0.5 : 1) * across[i, j];
        return Formulas.Bordered(onG, [.. onGAndResidual, onResidual]);
    }

    /// <summary>
    /// One group's ½ tr(V⁻¹ ∂V V⁻¹ ∂V) for each pair of variance parameters. It needs only q × q matrices, because
    /// V⁻¹Z = Z R/σ² with R = I − C ZᵀZ/σ², where C is the conditional covariance of the effects.
    /// </summary>
    private static RealMatrix OnVariances(
        GroupTable table,
        GroupProducts group,
        GroupPosterior posterior,
        double variance
    )
    {
        var q = table.Q;
        posterior.MoveTo(group);

        var zz = RealMatrix.Of(q, q, group.ZZ);
        var c = RealMatrix.Of(q, q, posterior.Covariance);
        var r = RealMatrix.Identity(q) - c * zz / variance;

        // ZᵀV⁻¹Z and ZᵀV⁻²Z, for the predictors as given and not as measured from the origin.
        var shift = table.ToOrigin();
        var throughInverse = shift.Transpose() * (zz * r / variance) * shift;
        var throughSquare = shift.Transpose() * (r.Transpose() * zz * r / (variance * variance)) * shift;

        var onG = IncompleteRows.CovarianceInformation(throughInverse);
        var onResidual = (group.Size - q + r.Dot(r.Transpose())) / (2 * variance * variance);
        return Bordered(onG, throughSquare, onResidual);
    }
}
