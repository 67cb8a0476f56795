namespace EmFunctional;

/// <summary>How good the latest statistics are for the current parameters, from worst to best.</summary>
internal enum StatisticsState
{
    /// <summary>There has been no E-step yet, or a step since that did not raise Q.</summary>
    Stale,

    /// <summary>Every step since the last E-step raised Q, so Q still bounds the gain from below.</summary>
    Usable,

    /// <summary>The statistics belong to the current parameters.</summary>
    Fresh,
}

/// <summary>
/// What is known at some point of a schedule without running it. Each step adds to it, and so a schedule that would
/// lose ascent or leave a parameter out is refused before its first pass.
/// </summary>
internal sealed record ScheduleAnalysis
{
    public static readonly ScheduleAnalysis CycleStart = new();

    public StatisticsState Statistics { get; init; }

    /// <summary>The name of the latest step that changed the parameters.</summary>
    public string? LastUpdate { get; init; }

    /// <summary>The parameters that some step updates by name.</summary>
    public ValueList<string> Updates { get; init; } = [];

    /// <summary>Every parameter name that some step mentions, whichever branch it is in.</summary>
    public ValueList<string> Mentioned { get; init; } = [];

    /// <summary>Whether some step updates every parameter.</summary>
    public bool UpdatesAll { get; init; }

    public CycleTraits Traits { get; init; }

    /// <summary>The first reason to refuse the schedule.</summary>
    public EmError? Failure { get; init; }

    /// <summary>Records a reason to refuse the schedule, if there is one and it is the first.</summary>
    public ScheduleAnalysis Fail(EmError? failure) =>
        Failure is null && failure is not null ? this with { Failure = failure } : this;

    /// <summary>What is known after one more step.</summary>
    public ScheduleAnalysis AfterStep(string name, StepKind kind, ValueList<string> updates)
    {
        if (kind == StepKind.Expect)
            return this with { Statistics = StatisticsState.Fresh };

        var bypassesQ = kind is StepKind.Likelihood or StepKind.Expanded;
        var after = this with
        {
            Statistics = bypassesQ ? StatisticsState.Stale : StatisticsState.Usable,
            LastUpdate = name,
            Updates = [.. Updates.Union(updates)],
            Mentioned = [.. Mentioned.Union(updates)],
            UpdatesAll = UpdatesAll || updates.Count == 0,
            Traits = kind == StepKind.Unguarded ? Traits | CycleTraits.Unguarded : Traits,
        };
        return Statistics >= StatisticsNeededBy(kind) ? after : after.Fail(MissingEstep(name));
    }

    /// <summary>What is known when the cycle may have taken this way or another.</summary>
    public ScheduleAnalysis Or(ScheduleAnalysis other)
    {
        var worse = Statistics <= other.Statistics ? this : other;
        return this with
        {
            Statistics = worse.Statistics,
            LastUpdate = worse.LastUpdate,
            Mentioned = [.. Mentioned.Union(other.Mentioned)],
            Traits = Traits | other.Traits,
            Failure = Failure ?? other.Failure,
        };
    }

    private static StatisticsState StatisticsNeededBy(StepKind kind) =>
        kind switch
        {
            StepKind.Likelihood => StatisticsState.Stale,
            StepKind.Expanded => StatisticsState.Fresh,
            _ => StatisticsState.Usable,
        };

    private EmError.InvalidSchedule MissingEstep(string name)
    {
        if (LastUpdate is null)
            return new($"{name} needs an E-step before it.");
        return new(
            $"{name} follows {LastUpdate} with no E-step between, so its statistics are out of date and ascent is "
                + $"lost. Put E before {name}."
        );
    }
}
