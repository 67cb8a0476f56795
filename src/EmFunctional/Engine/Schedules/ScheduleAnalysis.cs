namespace EmFunctional;

/// <summary>What can be known about a schedule without running it: how good the statistics are at each point, and what gets updated.</summary>
internal sealed record ScheduleAnalysis
{
    public static readonly ScheduleAnalysis CycleStart = new();

    public enum Grade
    {
        /// <summary>No E-step yet, or a step since that did not raise Q.</summary>
        Unusable,

        /// <summary>Only steps that raise Q since the last E-step, so Q still bounds the gain from below.</summary>
        Usable,

        /// <summary>The statistics belong to the current parameters.</summary>
        Fresh,
    }

    public Grade Statistics { get; init; }

    /// <summary>The latest step that changed the parameters.</summary>
    public string? Previous { get; init; }

    public ValueList<string> Updates { get; init; } = [];

    /// <summary>Every parameter name that some step mentions, whichever branch it is in.</summary>
    public ValueList<string> Named { get; init; } = [];

    public bool UpdatesAll { get; init; }

    public CycleTraits Traits { get; init; }

    public EmError? Failure { get; init; }

    public ScheduleAnalysis Fail(EmError? failure) =>
        Failure is null && failure is not null ? this with { Failure = failure } : this;

    public ScheduleAnalysis Through(string name, StepKind kind, ValueList<string> updates)
    {
        if (kind == StepKind.Expect)
            return this with { Statistics = Grade.Fresh };
        var needed = kind switch
        {
            StepKind.Likelihood => Grade.Unusable,
            StepKind.Expanded => Grade.Fresh,
            _ => Grade.Usable,
        };
        var next = this with
        {
            Statistics = kind is StepKind.Likelihood or StepKind.Expanded ? Grade.Unusable : Grade.Usable,
            Previous = name,
            Updates = [.. Updates.Union(updates)],
            Named = [.. Named.Union(updates)],
            UpdatesAll = UpdatesAll || updates.Count == 0,
            Traits = kind == StepKind.Unguarded ? Traits | CycleTraits.Unguarded : Traits,
        };
        return Statistics >= needed
            ? next
            : next.Fail(
                new EmError.InvalidSchedule(
                    Previous is null
                        ? $"{name} needs an E-step before it."
                        : $"{name} follows {Previous} with no E-step between, so its statistics are out of date and ascent is lost. Put E before {name}."
                )
            );
    }

    /// <summary>What holds after this flow, when the cycle might have taken another way.</summary>
    public ScheduleAnalysis Or(ScheduleAnalysis other) =>
        (
            Statistics <= other.Statistics
                ? this
                : this with
                {
                    Statistics = other.Statistics,
                    Previous = other.Previous,
                }
        ) with
        {
            Named = [.. Named.Union(other.Named)],
            Traits = Traits | other.Traits,
            Failure = Failure ?? other.Failure,
        };
}
