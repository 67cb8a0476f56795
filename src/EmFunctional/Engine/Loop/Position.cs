using System.Collections.Immutable;

namespace EmFunctional;

/// <summary>What flows from step to step inside a cycle. Unlike a state it holds the statistics, so only the latest is kept.</summary>
internal sealed record Position<TParams, TStats>(TParams Parameters)
{
    /// <summary>The E-step at these very parameters, once a pass has been made.</summary>
    public Expectation<TStats>? Scored { get; init; }

    /// <summary>Null without a prior, or before scoring.</summary>
    public double? LogPrior { get; init; }

    /// <summary>The statistics that M-steps use: those of the latest E-step in the schedule.</summary>
    public TStats Statistics
    {
        get;
        init => (field, IsOpen) = (value, false);
    } = default!;

    /// <summary>Whether those are the statistics of <see cref="Scored"/>, so that an E-step has nothing to do.</summary>
    public bool IsOpen { get; init; }

    public int Iteration { get; init; }

    /// <summary>Fractional, because a pass over a batch is part of a pass.</summary>
    public double ESteps { get; init; }

    public int MSteps { get; init; }

    public Seed Seed { get; init; }

    public CycleTraits Traits { get; init; }

    /// <summary>That of the cycle before this one.</summary>
    public CycleTraits LastTraits { get; init; }

    /// <summary>What steps remember between cycles, each under its own identity.</summary>
    public ImmutableDictionary<object, object> Memory { get; init; } = ImmutableDictionary<object, object>.Empty;

    public EmError? Failure { get; init; }

    public int Passes => (int)Math.Min(Math.Ceiling(ESteps - 1e-6), int.MaxValue);

    /// <summary>The scored objective; −∞ for a position that failed.</summary>
    public double Objective =>
        Failure is null && Scored?.LogLikelihood is { } value ? value + (LogPrior ?? 0) : double.NegativeInfinity;

    public double RoundingError => Rounding.TypicalError(Scored?.LogLikelihood ?? 0, Scored?.Rounding ?? 0);

    public Position<TParams, TStats> MoveTo(Either<EmError, TParams> next) =>
        next.TryGet(out var parameters, out var error)
            ? this with
            {
                Parameters = parameters,
                Scored = null,
                IsOpen = false,
                LogPrior = null,
                MSteps = MSteps + 1,
            }
            : this with
            {
                Failure = error,
                MSteps = MSteps + 1,
            };

    public Position<TParams, TStats> NextCycle() =>
        this with
        {
            Iteration = Iteration + 1,
            Traits = CycleTraits.None,
            LastTraits = Traits,
        };

    /// <summary>This position, charged with all that was spent on the way to one that is abandoned.</summary>
    public Position<TParams, TStats> ChargedWith(Position<TParams, TStats> abandoned) =>
        this with
        {
            ESteps = abandoned.ESteps,
            MSteps = abandoned.MSteps,
        };

    public T? Recall<T>(object owner)
        where T : class => Memory.GetValueOrDefault(owner) as T;

    public Position<TParams, TStats> Remember(object owner, object memory) =>
        this with
        {
            Memory = Memory.SetItem(owner, memory),
        };

    public State<TParams> ToState(RunInfo<TParams> run, int iteration, CycleTraits cycle) =>
        new(Parameters, run)
        {
            Iteration = iteration,
            LogLikelihood = Scored?.LogLikelihood,
            LogPosterior = LogPrior is null ? null : Objective,
            ESteps = Passes,
            MSteps = MSteps,
            Traits = cycle,
            RoundingError = RoundingError,
        };
}
