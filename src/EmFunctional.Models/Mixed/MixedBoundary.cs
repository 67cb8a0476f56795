namespace EmFunctional.Models;

/// <summary>
/// Tells whether G is singular: whether some combination of the effects does not vary between groups.
/// </summary>
internal static class MixedBoundary
{
    /// <summary>A variance counts as zero under this share of the noise in a group's mean, σ² over its size.</summary>
    private const double NegligibleShare = 1e-6;

    /// <summary>
    /// A run may stop before a variance is that small. Under this share it is zero if the likelihood is no lower there.
    /// </summary>
    private const double SmallShare = 0.1;

    public static IEnumerable<Warning> Warnings(GroupTable table, MixedParameters p)
    {
        if (!IsSingular(table, p))
            return [];

        const string Message =
            "The random effects are on the boundary: a variance is zero or a correlation is ±1. "
            + "Their covariance has no standard errors; consider fewer of them.";
        return [new Warning(WarningKind.Boundary, Message) { Parameters = ["random"] }];
    }

    private static bool IsSingular(GroupTable table, MixedParameters p)
    {
        // For a group of average ZᵀZ, the eigenvalues of LᵀZᵀZ L/σ² are the effects' variances over the noise in their
        // estimates. They do not depend on the origin or units of any column.
        var q = table.Q;
        var root = EffectsCovariance.Of(table, p.Random).Root;
        var zz = RealMatrix.Generate(q, q, (a, b) => table.Groups.Average(group => group.ZZ[a * q + b]));
        var shares = (root.Transpose() * zz * root / p.ResidualVariance).ToMathNet().Svd();

        var smallest = shares.S[q - 1];
        if (smallest < NegligibleShare)
            return true;
        if (!(smallest < SmallShare))
            return false;

        // The same G, with its weakest direction shrunk to a negligible share.
        var weakest = root * (RealVector)shares.U.Column(q - 1);
        var removed = 1 - NegligibleShare;
        var g = root * root.Transpose() - RealMatrix.Generate(q, q, (a, b) => removed * weakest[a] * weakest[b]);
        if (!EffectsCovariance.Factor(table, g).ToStored(table).TryGet(out var singular, out _))
            return true;

        var here = MixedPass.Run(table, table.Groups, p);
        var there = MixedPass.Run(table, table.Groups, p with { Random = singular });
        return there.LogLikelihood >= here.LogLikelihood - here.Rounding;
    }
}
