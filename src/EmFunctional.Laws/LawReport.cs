namespace EmFunctional;

/// <summary>How a law fared.</summary>
public enum Verdict
{
    /// <summary>It held in every case.</summary>
    Held,

    /// <summary>A case broke it.</summary>
    Broken,

    /// <summary>The model or the cases lack what it needs.</summary>
    Skipped,

    /// <summary>
    /// Little was checked: most cases were refused or degenerate, or the model has neither a log-likelihood nor Q. This
    /// is a failure.
    /// </summary>
    Starved,
}

/// <summary>The outcome for one law.</summary>
public sealed record LawResult
{
    internal LawResult(Law law, Verdict verdict, string detail)
    {
        Law = law;
        Verdict = verdict;
        Detail = detail;
    }

    /// <summary>The law.</summary>
    public Law Law { get; }

    /// <summary>How it fared.</summary>
    public Verdict Verdict { get; }

    /// <summary>How many cases held, the shrunk counterexample, or why it was skipped.</summary>
    public string Detail { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Verdict.ToString().ToLowerInvariant(), -8}{Law}: {Detail}";
}

/// <summary>The outcomes of <see cref="Laws.Check"/>. Print it.</summary>
public sealed record LawReport
{
    /// <summary>
    /// One mistake breaks several laws, and these point to it most directly, the best first. The E-step's law comes
    /// before the M-step's, because a wrong E-step can make a right M-step misbehave, but not the other way round.
    /// </summary>
    private static readonly Law[] NearestTheCause =
    [
        Law.Purity,
        Law.Fisher,
        Law.MaximizesQ,
        Law.RaisesQ,
        Law.Validity,
        Law.RoundTrip,
        Law.Jensen,
    ];

    internal LawReport(ValueList<LawResult> results) => Results = results;

    /// <summary>One for each law that was asked for.</summary>
    public ValueList<LawResult> Results { get; }

    /// <summary>True when some law held and none was broken or starved.</summary>
    public bool Passed =>
        Results.Any(result => result.Verdict == Verdict.Held)
        && Results.All(result => result.Verdict is Verdict.Held or Verdict.Skipped);

    /// <summary>The outcome for a law that was asked for.</summary>
    public LawResult this[Law law] => Results.First(result => result.Law == law);

    /// <summary>The broken law that is nearest the cause in full, and then a line for each other law.</summary>
    public override string ToString()
    {
        var broken = Results.Where(result => result.Verdict == Verdict.Broken);
        var nearest = broken.MinBy(DistanceFromCause);

        var lines = Results.Where(result => result != nearest).Select(FirstLine);
        if (nearest is not null)
            lines = lines.Prepend(nearest.ToString());
        return string.Join('\n', lines);
    }

    private static int DistanceFromCause(LawResult result)
    {
        var rank = Array.IndexOf(NearestTheCause, result.Law);
        return rank >= 0 ? rank : NearestTheCause.Length;
    }

    private static string FirstLine(LawResult result) => result.ToString().Split('\n')[0];
}
