namespace EmFunctional.Models;

/// <summary>
/// A state covariance of rank m, written as Q = B Σ Bᵀ. Σ is that of m shocks, which move the first m states one for
/// one. The later rows of B = [I; G] are their impulses on the other states. With more states than columns, a shock for
/// each column gives every distribution that a full Q could (Akaike 1974), and unlike that it is identified.
/// </summary>
internal static class Impulses
{
    /// <summary>The filter's covariance is steady when no variance changes by more than this share.</summary>
    private const double SteadyShare = 1e-13;

    /// <summary>It needs more steps only for a root on the unit circle, which is its own mirror image.</summary>
    private const int MostSteps = 5000;

    /// <summary>Shocks that are nearly collinear leave up to this share of a state's variance to rounding.</summary>
    private const double RoundingShare = 1e-3;

    /// <summary>Whether so many shocks make up the whole of a covariance.</summary>
    public static bool Suffice(RealMatrix covariance, int shocks)
    {
        var root = Semidefinite.Root(covariance)[.., ..shocks];
        return Semidefinite.IsNegligible(covariance - root * root.Transpose(), beside: covariance, RoundingShare);
    }

    /// <summary>B. A shock with no variance has no impulse.</summary>
    public static RealMatrix Of(RealMatrix covariance, int shocks)
    {
        var k = covariance.RowCount;
        var identity = RealMatrix.Identity(k)[.., ..shocks];
        if (shocks == k || !Covariance.FromMatrix(covariance[..shocks, ..shocks]).TryGet(out var sigma, out _))
            return identity;

        return From(covariance[shocks.., ..shocks] * sigma.Whitener.Transpose() * sigma.Whitener);
    }

    /// <summary>B, from G.</summary>
    public static RealMatrix From(RealMatrix later)
    {
        var shocks = later.ColumnCount;
        return RealMatrix.Of(
            shocks + later.RowCount,
            shocks,
            [.. RealMatrix.Identity(shocks).AsSpan(), .. later.AsSpan()]
        );
    }

    /// <summary>B Σ Bᵀ.</summary>
    public static RealMatrix Compose(RealMatrix impulses, RealMatrix shocks) =>
        Semidefinite.Symmetric(impulses * shocks * impulses.Transpose());

    /// <summary>
    /// The same process, with the shocks that are its signals' own innovations. Several B give the same
    /// autocovariances, as a moving average does when a root is mirrored in the unit circle, and this picks the
    /// invertible one. It is the steady state of a filter that sees the first states with no noise.
    /// </summary>
    /// <returns>The covariance, and whether the filter became steady.</returns>
    public static (RealMatrix Covariance, bool IsSteady) OfInnovations(StateSpaceParameters p)
    {
        var columns = p.Offset.Count;
        var predicted = DiffuseStart.FirstCovariance(p);
        var explained = 0 * predicted;
        for (var step = 0; step < MostSteps; step++)
        {
            var before = explained;
            explained = Compose(Of(predicted, columns), predicted[..columns, ..columns]);
            if (Semidefinite.IsNegligible(explained - before, beside: explained, SteadyShare))
                return (explained, true);

            predicted = Compose(p.Transition, predicted - explained) + p.StateCovariance;
        }
        return (explained, false);
    }
}
