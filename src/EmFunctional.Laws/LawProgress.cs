namespace EmFunctional;

/// <summary>How far a check has come. It is reported before each law is tried on each case.</summary>
public sealed record LawProgress
{
    internal LawProgress(Law law, int caseNumber, double share)
    {
        Law = law;
        Case = caseNumber;
        Share = share;
    }

    /// <summary>The law that is about to be tried.</summary>
    public Law Law { get; }

    /// <summary>The number of the case, from 1.</summary>
    public int Case { get; }

    /// <summary>The share of the check that is done, from 0 to 1.</summary>
    public double Share { get; }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{100 * Share:F0}%: {Law}, case {Case}");
}
