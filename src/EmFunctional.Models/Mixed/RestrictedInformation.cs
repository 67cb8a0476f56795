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
        RealMatrix Sum(Func<WeightedProducts, RealMatrix> term) =>
            groups.Select(group => group.Weight * term(group)).Aggregate((a, b) => a + b);

        var ofEntriesOfG =
            from i in Enumerable.Range(0, table.Q)
            from j in Enumerable.Range(0, i + 1)
            select Sum(products => OuterOfRows(products.ZX1, i, j));
        var sb = ofEntriesOfG.Append(Sum(group => group.XX2)).Select(b => s * b).ToArray();
        var betweenGroups = RealMatrix.Generate(sb.Length, sb.Length, (i, j) => 0.5 * sb[i].Dot(sb[j].Transpose()));

        return betweenGroups - Sum(group => WithinGroup(group, s));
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

    /// <summary>Uᵀ D U, where D is the derivative of G by its entry (i, j).</summary>
    private static RealMatrix OuterOfRows(RealMatrix u, int i, int j)
    {
        var outer = RealMatrix.Outer(u.Row(i), u.Row(j));
        return i == j ? outer : outer + outer.Transpose();
    }

    /// <summary>One group's tr(S XᵀV⁻¹V₁V⁻¹V₂V⁻¹X), for each pair of variance parameters.</summary>
    private static RealMatrix WithinGroup(WeightedProducts group, RealMatrix s)
    {
        // For two entries of G it is tr(D₁ W D₂ H), the cross term of the quadratic form ½ tr(D₁ M D₂ M) at W + H.
        var w = group.ZZ1;
        var h = group.ZX1 * s * group.ZX1.Transpose();
        var onG =
            IncompleteRows.CovarianceInformation(w + h)
            - IncompleteRows.CovarianceInformation(w)
            - IncompleteRows.CovarianceInformation(h);

        var mixed = group.ZX2 * s * group.ZX1.Transpose();
        return MixedInformation.Bordered(onG, mixed + mixed.Transpose(), onResidual: s.Dot(group.XX3));
    }

    /// <summary>A group's cross-products through powers of V⁻¹. ZX2 is ZᵀV⁻²X, and so on.</summary>
    private sealed record WeightedProducts(
        double Weight,
        RealMatrix ZZ1,
        RealMatrix ZX1,
        RealMatrix ZX2,
        RealMatrix XX2,
        RealMatrix XX3
    )
    {
        /// <summary>
        /// For the columns U = (Z, X), V⁻¹U = U T with T = (I − C UᵀU/σ²)/σ². Here C is the conditional covariance of
        /// the effects, padded with zeros. So UᵀV⁻ᵏU = UᵀU Tᵏ.
        /// </summary>
        public static WeightedProducts Of(
            GroupTable table,
            GroupProducts group,
            GroupPosterior posterior,
            double variance
        )
        {
            var q = table.Q;
            var p = table.P;
            var size = q + p - 1;
            posterior.MoveTo(group);

            double CrossProduct(int i, int j) =>
                (i < q, j < q) switch
                {
                    (true, true) => group.ZZ[i * q + j],
                    (true, false) => group.ZV[i * p + j - q],
                    (false, true) => group.ZV[j * p + i - q],
                    (false, false) => group.VV[(i - q) * p + j - q],
                };

            var uu = RealMatrix.Generate(size, size, CrossProduct);
            var firstRows = RealMatrix.Of(q, q, posterior.Covariance) * uu[..q, ..] / variance;
            RealMatrix TimesT(RealMatrix matrix) => (matrix - matrix[.., ..q] * firstRows) / variance;

            var first = TimesT(uu);
            var second = TimesT(first);
            var third = TimesT(second);

            // G is that of the random predictors as given, and not as measured from the origin.
            var shift = table.ToOrigin();
            return new(
                group.Weight,
                ZZ1: shift.Transpose() * first[..q, ..q] * shift,
                ZX1: shift.Transpose() * first[..q, q..],
                ZX2: shift.Transpose() * second[..q, q..],
                XX2: second[q.., q..],
                XX3: third[q.., q..]
            );
        }
    }
}
