using System.Collections.Immutable;

namespace EmFunctional.Toolkit;

/// <summary>The functions that a model is made of. Null marks a piece that it lacks.</summary>
public sealed record Pieces<TParams, TStats>
{
    internal Pieces() { }

    internal string Name { get; init; } = "model";

    /// <summary>Null for a model that has only a sampler.</summary>
    public Func<TParams, Expectation<TStats>>? Estep { get; init; }

    /// <summary>For an E-step that goes on from where it last was: the start and a seed → its first state.</summary>
    public Func<TParams, Seed, object?>? BeginEstepState { get; init; }

    /// <summary>The variational E-step, in place of <see cref="Estep"/>. Its log-likelihood is a lower bound.</summary>
    public Func<TParams, object?, (Expectation<TStats> Expectation, object? State)>? ImproveBound { get; init; }

    /// <summary>One sweep of a Markov chain on the missing data, in place of <see cref="Sampler"/>.</summary>
    public Func<TParams, object?, Seed, (TStats Statistics, object? State)>? Chain { get; init; }

    /// <summary>For an E-step over rows that are kept elsewhere: why it can no longer be made, or null.</summary>
    internal Func<EmError?>? Outage { get; init; }

    /// <summary>Whether the model is only a fixed-point map, whose every fixed point is an answer.</summary>
    public bool IsBareMap { get; init; }

    /// <summary>Whether a pass yields an objective: the log-likelihood, or a lower bound on it.</summary>
    internal bool HasLikelihood { get; init; }

    /// <summary>False when the objective is no log-likelihood, and so gives no standard errors.</summary>
    internal bool Infers { get; init; } = true;

    /// <summary>Null when Q is maximised numerically.</summary>
    public Func<TStats, TParams, Either<EmError, TParams>>? Mstep { get; init; }

    internal StepKind MstepKind { get; init; } = StepKind.Maximize;

    /// <summary>
    /// Lazy, because reading them off the type costs reflection that a model with its own never needs.
    /// </summary>
    internal Lazy<Coordinates<TParams>?> Coordinates { get; init; } = new(EmFunctional.Coordinates.FromType<TParams>);

    /// <summary>As given to <c>WithQ</c>.</summary>
    public Func<TStats, TParams, double>? Q { get; init; }

    internal TermsOfQ<TParams, TStats>? TermsOfQ { get; init; }

    /// <summary>As given to <c>WithSketch</c>.</summary>
    internal Func<TStats, TStats>? Sketch { get; init; }

    /// <summary>As given to <c>WithLikelihoodOf</c>: parameters → the log-likelihood and its likely error.</summary>
    internal Func<TParams, Either<EmError, (double Value, double Error)>>? Marginal { get; init; }

    /// <summary>A fold from 0 and the number of folds → the model on the other rows, and on the fold's own.</summary>
    public Func<
        int,
        int,
        Either<EmError, (Model<TParams, TStats> Others, Model<TParams, TStats> Fold)>
    >? Folds { get; init; }

    /// <summary>As given to <c>WithScore</c>.</summary>
    public Func<TStats, TParams, RealVector>? Score { get; init; }

    /// <summary>Unlike <see cref="Score"/>, it holds for the statistics of any parameters.</summary>
    public Func<TStats, TParams, RealVector>? GradientOfQ { get; init; }

    /// <summary>As given to <c>WithMissingInformation</c>.</summary>
    public Func<TParams, RealMatrix>? MissingInformation { get; init; }

    /// <summary>As given to <c>WithSteps</c>.</summary>
    public ImmutableList<EmSchedule<TParams, TStats>> Steps { get; init; } = [];

    internal EmSchedule<TParams, TStats>? Schedule { get; init; }

    /// <summary>As given to <c>WithStarts</c>.</summary>
    public Func<int, Seed, Either<EmError, TParams>>? Start { get; init; }

    /// <summary>One of those starts with the holds put into it, and which values they are → the start to use.</summary>
    internal Func<TParams, ValueList<bool>, TParams>? MendStart { get; init; }

    /// <summary>As given to <c>WithStarts</c>.</summary>
    public int StartCount { get; init; } = 1;

    /// <summary>The model on a sample of large data, on which starts are compared.</summary>
    public Func<Seed, Either<EmError, Model<TParams, TStats>>>? Pilot { get; init; }

    /// <summary>The best parameters so far and a seed → starts from which a higher maximum may be reached.</summary>
    public Func<TParams, Seed, IEnumerable<TParams>>? Moves { get; init; }

    /// <summary>From how many of the best starts the moves are made.</summary>
    internal int MoveOrigins { get; init; } = 1;

    /// <summary>The most threads on which starts and moves are run side by side.</summary>
    internal int StartThreads { get; init; } = 1;

    /// <summary>As given to <c>WithProgress</c>.</summary>
    internal Action<string, double>? Progress { get; init; }

    /// <summary>Roughly the arithmetic operations of an E-step; zero if that is not known.</summary>
    internal double WorkPerPass { get; init; }

    /// <summary>Relabels into the order in which a fit is reported.</summary>
    public Func<TParams, TParams>? LabelOrder { get; init; }

    /// <summary>Relabels its first argument to match its second. Without it, the label order serves.</summary>
    public Func<TParams, TParams, TParams>? Align { get; init; }

    /// <summary>As given to <c>WithWarnings</c>.</summary>
    public Func<TParams, IEnumerable<Warning>> Warnings { get; init; } = _ => [];

    /// <summary>The parameters whose lying on a boundary is no news.</summary>
    internal ValueList<string> ExpectedOnBoundary { get; init; } = [];

    /// <summary>Adds what describes the parameters, such as the columns' names, to those of each state.</summary>
    internal Func<TParams, TParams>? Annotate { get; init; }

    /// <summary>Lazy, because it takes a reading of the data.</summary>
    internal Lazy<Observations?>? Observations { get; init; }

    /// <summary>
    /// What the weights of the rows stand for. For a stream that is known only once it has been read.
    /// </summary>
    internal Func<WeightKind> WeightsAre { get; init; } = () => WeightKind.Counts;

    /// <summary>For rows that are kept elsewhere, the pieces of the sample that stands for them.</summary>
    internal Pieces<TParams, TStats>? OfSample { get; init; }

    internal Func<
        Model<TParams, TStats>,
        Fit<TParams>,
        CancellationToken,
        Either<EmError, SmallSample>
    >? SmallSample { get; init; }

    /// <summary>As given to <c>WithRows</c>.</summary>
    public Func<TParams, IEnumerable<Weighted<TStats>>>? Rows { get; init; }

    /// <summary>Each row's own log-likelihood, where the model was made from a function of one row.</summary>
    internal Func<TParams, IEnumerable<Weighted<double>>>? RowLogLikelihoods { get; init; }

    /// <summary>As given to <c>WithCompletions</c>.</summary>
    public Func<TParams, IEnumerable<Weighted<ValueList<Weighted<TStats>>>>>? Completions { get; init; }

    /// <summary>As given to <c>WithObservedInformation</c>.</summary>
    public Func<TStats, TParams, RealMatrix>? ObservedInformation { get; init; }

    /// <summary>As given to <c>WithStandardForm</c>.</summary>
    internal Func<TParams, TParams>? StandardForm { get; init; }

    /// <summary>As given to <c>WithExpectedInformation</c>.</summary>
    public Func<TParams, RealMatrix>? ExpectedInformation { get; init; }

    /// <summary>As given to <c>WithResampling</c>.</summary>
    public Func<Seed, Either<EmError, Model<TParams, TStats>>>? Resample { get; init; }

    /// <summary>As given to <c>WithSimulation</c>.</summary>
    public Func<TParams, Seed, Either<EmError, Model<TParams, TStats>>>? Simulate { get; init; }

    /// <summary>As given to <c>WithSampler</c>.</summary>
    public Func<TParams, Seed, TStats>? Sampler { get; init; }

    /// <summary>As given to <c>WithPosterior</c>.</summary>
    public Func<TStats, Seed, Either<EmError, TParams>>? Posterior { get; init; }

    /// <summary>As given to <c>WithBatches</c>.</summary>
    public Func<TParams, int, int, TStats>? Batch { get; init; }

    /// <summary>As given to <c>WithTempering</c>.</summary>
    public Func<TParams, double, TStats>? Tempered { get; init; }

    /// <summary>A prior → the model with closed-form steps for it, if there is one.</summary>
    public Func<Prior, Model<TParams, TStats>?>? Conjugate { get; init; }

    internal Prior? Prior { get; init; }

    /// <summary>The pieces whose steps take the prior into account, if it has closed forms.</summary>
    public Pieces<TParams, TStats>? ClosedForm { get; init; }

    internal Holds Holds { get; init; } = Holds.None;

    /// <summary>The closed forms for the prior if there are any, and otherwise these pieces.</summary>
    internal Pieces<TParams, TStats> ForCurrentPrior => ClosedForm ?? this;
}
