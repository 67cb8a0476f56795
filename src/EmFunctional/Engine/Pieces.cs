using System.Collections.Immutable;

namespace EmFunctional;

/// <summary>Everything that a model is made of. Null marks a piece that it lacks.</summary>
internal sealed record Pieces<TParams, TStats>
{
    public string Name { get; init; } = "model";

    public Func<TParams, Expectation<TStats>>? Estep { get; init; }

    public bool HasLikelihood { get; init; }

    public bool Infers { get; init; } = true;

    /// <summary>Null when Q is maximised numerically.</summary>
    public Func<TStats, TParams, Either<EmError, TParams>>? Mstep { get; init; }

    public StepKind MstepKind { get; init; } = StepKind.Maximize;

    /// <summary>Lazy, because reading them off the type costs reflection that a model with its own never needs.</summary>
    public Lazy<Coordinates<TParams>?> Coordinates { get; init; } = new(EmFunctional.Coordinates.FromType<TParams>);

    public Func<TStats, TParams, double>? Q { get; init; }

    public Func<TStats, TParams, RealVector>? Score { get; init; }

    public ImmutableList<EmSchedule<TParams, TStats>> Steps { get; init; } = [];

    public EmSchedule<TParams, TStats>? Schedule { get; init; }

    public Func<int, Seed, Either<EmError, TParams>>? Start { get; init; }

    public int StartCount { get; init; } = 1;

    public Func<Seed, Either<EmError, Model<TParams, TStats>>>? Pilot { get; init; }

    public Func<TParams, TParams>? Canonical { get; init; }

    public Func<TParams, TParams, TParams>? Align { get; init; }

    public Func<TParams, IEnumerable<Warning>> Warnings { get; init; } = _ => [];

    public Func<TParams, IEnumerable<Weighted<TStats>>>? Rows { get; init; }

    public Func<TParams, IEnumerable<Weighted<ValueList<Weighted<TStats>>>>>? Completions { get; init; }

    public Func<TParams, RealMatrix>? ExpectedInformation { get; init; }

    public Func<Seed, Either<EmError, Model<TParams, TStats>>>? Resample { get; init; }

    public Func<TParams, Seed, Either<EmError, Model<TParams, TStats>>>? Simulate { get; init; }

    public Func<TParams, Seed, TStats>? Sampler { get; init; }

    public Func<TStats, Seed, Either<EmError, TParams>>? Posterior { get; init; }

    public Func<TParams, int, int, TStats>? Batch { get; init; }

    public Func<TParams, double, TStats>? Tempered { get; init; }

    public Func<Prior, Model<TParams, TStats>?> Conjugate { get; init; } = _ => null;

    public Prior? Prior { get; init; }

    /// <summary>The pieces whose steps take <see cref="Prior"/> into account, if it has closed forms.</summary>
    public Pieces<TParams, TStats>? ClosedForm { get; init; }

    public Holds Holds { get; init; } = Holds.None;
}
