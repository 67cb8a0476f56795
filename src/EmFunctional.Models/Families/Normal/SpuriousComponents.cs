namespace EmFunctional.Models;

/// <summary>
/// A few rows that happen to lie close to a plane give a normal mixture a high maximum that means nothing (McLachlan
/// and Peel 2000, 3.10). A small cluster that stands well apart was not picked from among other rows, and is real.
/// </summary>
/// <param name="rowsNeeded">The fewest rows that give a component its own parameters.</param>
/// <param name="components">The fitted components.</param>
/// <param name="counts">The expected number of rows in each.</param>
internal sealed class SpuriousComponents(int rowsNeeded, ValueList<NormalParameters> components, RealVector counts)
{
    public const string BarelyEnough = ", barely enough to estimate it";
    public const string FarThinner = " and is far thinner than the others";

    /// <summary>A component rests on few rows when it has fewer than this many times those that it needs.</summary>
    private const double FewRows = 2.5;

    /// <summary>
    /// A component is thin when its variance in some direction is below this share of the pooled one.
    /// </summary>
    private const double ThinShare = 5e-3;

    /// <summary>
    /// A component's rows lie about √d standard deviations from its mean. This many more is beyond all of them.
    /// </summary>
    private const double ClearDistance = 4;

    private readonly int d = components[0].Mean.Count;

    private IEnumerable<int> Indices => Enumerable.Range(0, components.Count);

    /// <summary>A warning for each component that is an artefact of its few rows.</summary>
    public IEnumerable<Warning> Warnings(ComponentNoun noun) =>
        from k in Indices
        let reason = components.Count > 1 ? Reason(k) : null
        where reason is not null
        select Warning(noun.Numbered(k), counts[k], reason);

    public static Warning Warning(string subject, double rows, string reason) =>
        new Warning(
            WarningKind.Spurious,
            Invariant($"{subject} rests on {rows:F1} rows{reason}, so this maximum may be spurious.")
        ).WithRemedies(Remedy.UsePrior, new("use fewer of them"));

    /// <summary>Why a component is spurious, as the rest of a sentence; or null if it is not.</summary>
    private string? Reason(int k)
    {
        var spareRows = Math.Round(counts[k]) - rowsNeeded;
        if (spareRows <= 0)
            return BarelyEnough;
        if (counts[k] >= FewRows * rowsNeeded || StandsApart(k))
            return null;
        if (IsThin(k))
            return FarThinner;

        return spareRows == 1 ? BarelyEnough : null;
    }

    /// <summary>Whether a component's mean is far outside each of the others.</summary>
    private bool StandsApart(int k)
    {
        double DistanceFrom(NormalParameters other) =>
            Math.Sqrt(other.Covariance.Mahalanobis(components[k].Mean - other.Mean));

        return Indices.All(other => other == k || DistanceFrom(components[other]) > Math.Sqrt(d) + ClearDistance);
    }

    /// <summary>The eigenvalues of W · pooled · Wᵀ are the pooled variances in units of the component's own.</summary>
    private bool IsThin(int k)
    {
        var scatters = components.Select((component, c) => counts[c] * component.Covariance.Matrix);
        var pooled = scatters.Aggregate((a, b) => a + b) / counts.Sum();

        var w = components[k].Covariance.Whitener;
        return (w * pooled * w.Transpose()).SymmetricEigen().Values[^1] > 1 / ThinShare;
    }
}
