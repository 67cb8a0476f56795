namespace EmFunctional;

/// <summary>Something that holds for every correctly derived model.</summary>
public enum Law
{
    /// <summary>The steps change neither their inputs nor any hidden state.</summary>
    Purity,

    /// <summary>The steps keep the parameters finite and inside their constraints.</summary>
    Validity,

    /// <summary>Parameters are rebuilt exactly from their coordinates.</summary>
    RoundTrip,

    /// <summary>No sub-step of the model's cycle, or of a random valid schedule, lowers the likelihood or posterior below its value at the last E-step.</summary>
    Ascent,

    /// <summary>Each M-step or conditional step raises Q.</summary>
    RaisesQ,

    /// <summary>An exact step leaves Q stationary in the parameters that it updates.</summary>
    MaximizesQ,

    /// <summary>The gain in the objective is at least the gain in Q.</summary>
    Jensen,

    /// <summary>The gradient of Q at the current point is the score, as is any score that the model supplies.</summary>
    Fisher,

    /// <summary>A fixed point is a stationary point of the objective.</summary>
    FixedPoint,

    /// <summary>The merged statistics of two halves of the rows, or of the model's batches, are those of all.</summary>
    Merge,

    /// <summary>The order of the rows is immaterial.</summary>
    RowOrder,

    /// <summary>A weight is the same as repetition.</summary>
    Weights,

    /// <summary>A cycle commutes with each transformation given to <c>WithSymmetry</c>.</summary>
    Equivariance,

    /// <summary>The methods that estimate the observed information give the same standard errors.</summary>
    StandardErrors,

    /// <summary>The sampler's draws average to the exact E-step.</summary>
    Sampler,
}

/// <summary>How a law fared.</summary>
public enum Verdict
{
    /// <summary>It held in every case.</summary>
    Held,

    /// <summary>A case broke it.</summary>
    Broken,

    /// <summary>The model or the cases lack what it needs.</summary>
    Skipped,

    /// <summary>Most cases were refused or degenerate, so little was checked. This is a failure.</summary>
    Starved,
}

/// <summary>The outcome for one law.</summary>
/// <param name="Law">The law.</param>
/// <param name="Verdict">How it fared.</param>
/// <param name="Detail">How many cases held, the shrunk counterexample, or why it was skipped.</param>
public sealed record LawResult(Law Law, Verdict Verdict, string Detail)
{
    /// <inheritdoc/>
    public override string ToString() => $"{Verdict.ToString().ToLowerInvariant(),-8}{Law}: {Detail}";
}

/// <summary>The outcomes of <see cref="Laws.Check"/>. Print it.</summary>
/// <param name="Results">One for each law that was asked for.</param>
public sealed record LawReport(ValueList<LawResult> Results)
{
    /// <summary>True when some law held and none was broken or starved.</summary>
    public bool Passed => Results.Any(result => result.Verdict == Verdict.Held) && Results.All(result => result.Verdict is Verdict.Held or Verdict.Skipped);

    /// <summary>The outcome for a law that was asked for.</summary>
    public LawResult this[Law law] => Results.First(result => result.Law == law);

    /// <inheritdoc/>
    public override string ToString() => string.Join('\n', Results);
}
