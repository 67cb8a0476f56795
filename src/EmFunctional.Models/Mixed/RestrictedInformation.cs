namespace EmFunctional.Models;

/// <summary>
/// The expected information of the restricted likelihood on the variance parameters. For two of them, with the
/// derivatives V₁ and V₂ of V, it is ½ tr(P V₁ P V₂), where P = V⁻¹ − V⁻¹X S XᵀV⁻¹ and S = (XᵀV⁻¹X)⁻¹. That is
/// <code>
/// the information of maximum likelihood − tr(S XᵀV⁻¹V₁V⁻¹V₂V⁻¹X) + ½ tr(S B₁ S B₂)
/// </code>
/// where B₁ = XᵀV⁻¹V₁V⁻¹X. The second term and each B are sums over the groups.
/// </summary>
internal static class RestrictedInformation
{
    /// <summary>The last two terms, for the lower triangle of G and then σ².</summary>
    public static RealMatrix Correction(GroupTable table, MixedParameters theta, Restriction restriction)
    {
        var s = restriction.ErrorCovariance;
        var groups = ProductsOf(table, theta).ToArray();
        var (f, variance) = (table.P - 1, theta.ResidualVariance);
        var xx = RealMatrix.Of(table.P, table.P, table.TotalOf(table.Groups))[..f, ..f];

        // Σ aᵀ b over the groups, where a and b have a row or a few.
        RealMatrix Sum(Func<WeightedProducts, RealMatrix> a, Func<WeightedProducts, RealMatrix> b)
        {
            var sum = new double[f * f];
            foreach (var (group, left) in groups.Select(group => (group, a(group))))
                SmallMatrix.AddProduct(left.AsSpan(), b(group).AsSpan(), left.RowCount, group.Weight, sum);
            return RealMatrix.Of(f, f, sum);
        }

        var ofEntriesOfG =
            from i in Enumerable.Range(0, table.Q)
            from j in Enumerable.Range(0, i + 1)
            let outer = Sum(own => own.ZX1[i..(i + 1), ..], own => own.ZX1[j..(j + 1), ..])
            select i == j ? outer : outer + outer.Transpose();
        var ofResidual = (xx - Sum(group => group.ZX, group => group.B2 * group.ZX)) / Math.Pow(variance, 2);
        var sb = ofEntriesOfG.Append(ofResidual).Select(b => s * b).ToArray();
        var betweenGroups = RealMatrix.Generate(sb.Length, sb.Length, (i, j) => 0.5 * sb[i].Dot(sb[j].Transpose()));

        // The part XᵀX/σ⁶ of XᵀV⁻³X is taken for all the groups at once.
        var ofAllRows = RealMatrix.FromDiagonal([.. new double[sb.Length - 1], s.Dot(xx) / Math.Pow(variance, 3)]);
        return groups.Aggregate(betweenGroups - ofAllRows, (sum, group) =>
            sum - group.Weight * WithinGroup(group, s, variance)
        );
    }

    /// <summary>
    /// For each effect, the degrees of freedom between the groups: their number, times the share of tr(V⁻¹V₁) that is
    /// left in tr(P V₁). In a balanced design that is the groups less the coefficients that are spent on them.
    /// </summary>
    public static RealVector BetweenGroups(GroupTable table, MixedParameters theta, Restriction restriction)
    {
        RealVector whole = new double[table.Q];
        RealVector spent = new double[table.Q];
        foreach (var group in ProductsOf(table, theta))
        {
            whole += group.ZZ1.Diagonal();
            spent += (group.ZX1 * restriction.ErrorCovariance * group.ZX1.Transpose()).Diagonal();
        }
        return RealVector.Generate(table.Q, a => table.Groups.Length * (1 - spent[a] / whole[a]));
    }

    private static IEnumerable<WeightedProducts> ProductsOf(GroupTable table, MixedParameters theta)
    {
        var posterior = new GroupPosterior(table, theta);
        return table.Groups.Select(group => WeightedProducts.Of(table, group, posterior, theta.ResidualVariance));
    }

    /// <summary>One group's tr(S XᵀV⁻¹V₁V⁻¹V₂V⁻¹X), for each pair of variance parameters, less its XᵀX/σ⁶.</summary>
    private static RealMatrix WithinGroup(WeightedProducts group, RealMatrix s, double variance)
    {
        // For two entries of G it is tr(D₁ W D₂ H), the cross term of the quadratic form ½ tr(D₁ M D₂ M) at W + H.
        var w = group.ZZ1;
        var h = group.ZX1 * s * group.ZX1.Transpose();
        var onG =
            IncompleteRows.CovarianceInformation(w + h)
            - IncompleteRows.CovarianceInformation(w)
            - IncompleteRows.CovarianceInformation(h);

        var mixed = group.ZX2 * s * group.ZX1.Transpose();
        var onResidual = -group.B3.Dot(group.ZX * s * group.ZX.Transpose()) / Math.Pow(variance, 3);
        return MixedInformation.Bordered(onG, mixed + mixed.Transpose(), onResidual);
    }

    /// <summary>
    /// A group's cross-products through powers of V⁻¹. ZX2 is ZᵀV⁻²X, and so on. Each power is V⁻ᵏ = (I − Z Bₖ Zᵀ)/σ²ᵏ,
    /// where B₁ = C/σ² for the conditional covariance C of the effects, and Bₖ₊₁ = Bₖ + B₁ − Bₖ ZᵀZ B₁.
    /// </summary>
    private sealed record WeightedProducts(
        double Weight,
        RealMatrix ZX,
        RealMatrix ZZ1,
        RealMatrix ZX1,
        RealMatrix ZX2,
        RealMatrix B2,
        RealMatrix B3
    )
    {
        public static WeightedProducts Of(
            GroupTable table,
            GroupProducts group,
            GroupPosterior posterior,
            double variance
        )
        {
            var q = table.Q;
            var zz = RealMatrix.Of(q, q, group.ZZ);
            var zx = RealMatrix.Of(q, table.P, group.ZV)[.., ..^1];
            posterior.MoveTo(group);

            var b1 = RealMatrix.Of(q, q, posterior.Covariance) / variance;
            var left = RealMatrix.Identity(q) - zz * b1;
            var b2 = b1 + b1 * left;

            // G is that of the random predictors as given, and not as measured from the origin.
            var shift = table.ToOrigin();
            var weigh = shift.Transpose() * left / variance;
            return new(
                group.Weight,
                zx,
                ZZ1: weigh * zz * shift,
                ZX1: weigh * zx,
                ZX2: weigh * left / variance * zx,
                b2,
                B3: b1 + b2 * left
            );
        }
    }
}
