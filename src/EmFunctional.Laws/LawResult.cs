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

    /// <summary>The check was cancelled before the law had held in enough cases.</summary>
    Cancelled,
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

    /// <summary>If it was broken, the parts that this law alone cannot tell apart as the cause.</summary>
    public ValueList<ModelPart> Suspects { get; internal init; } = [];

    /// <inheritdoc cref="Finding.Held.Checked"/>
    internal ValueList<ModelPart> Checked { get; init; } = [];

    /// <inheritdoc cref="Finding.Held.Cleared"/>
    internal ValueList<ModelPart> Cleared { get; init; } = [];

    /// <summary>Whether it was broken by an exception.</summary>
    internal bool Threw { get; init; }

    /// <inheritdoc/>
    public override string ToString() => $"{Verdict.ToString().ToLowerInvariant(), -8}{Law}: {Detail}";
}
