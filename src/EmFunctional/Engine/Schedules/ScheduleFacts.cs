namespace EmFunctional.Toolkit;

/// <summary>What is known of a schedule on a model without running it.</summary>
/// <param name="Refusal">Why it cannot begin a cycle: it would lose ascent, or needs a missing piece.</param>
/// <param name="IsUnguarded">Whether some step need not ascend.</param>
/// <param name="IsRandom">Whether some step draws random numbers, or sees only part of the data.</param>
/// <param name="Updates">The parameters that some step updates by name.</param>
/// <param name="UpdatesAll">Whether some step updates every parameter.</param>
/// <param name="PlainCycle">The cycle inside, if the schedule is an accelerator of one.</param>
public sealed record ScheduleFacts<TParams, TStats>(
    EmError? Refusal,
    bool IsUnguarded,
    bool IsRandom,
    ValueList<string> Updates,
    bool UpdatesAll,
    EmSchedule<TParams, TStats>? PlainCycle
)
{
    /// <summary>Whether every step ascends.</summary>
    public bool IsMonotone => !IsUnguarded && !IsRandom;
}
