namespace EmFunctional;

/// <summary>
/// What flows from step to step inside a run. Unlike a state it holds the statistics, which may be as large as the
/// data, so a run keeps only its latest position.
/// </summary>
internal sealed record Position<TParams, TStats>(TParams Parameters)
{
    /// <summary>Shares of a pass can add up to a hair over a whole number, which must not count as one more.</summary>
    private const double PassRounding = 1e-6;

    /// <summary>The E-step at these very parameters, once a pass has been made.</summary>
    public Expectation<TStats>? Evaluated { get; init; }

    /// <summary>Null without a prior, or before scoring.</summary>
    public double? LogPrior { get; init; }

    /// <summary>
    /// The statistics that M-steps use: those of the latest E-step in the schedule. Setting them clears
    /// <see cref="StatisticsAreCurrent"/>.
    /// </summary>
    public TStats Statistics
    {
        get;
        init
        {
            field = value;
            StatisticsAreCurrent = false;
        }
    } = default!;

    /// <summary>
    /// Whether those are the statistics of <see cref="Evaluated"/>, so that an E-step has nothing to do.
    /// </summary>
    public bool StatisticsAreCurrent { get; init; }

    /// <summary>The cycle under way, from 1.</summary>
    public int Iteration { get; init; }

    /// <summary>Fractional, because a pass over a batch is part of a pass.</summary>
    public double ESteps { get; init; }

    public int MSteps { get; init; }

    /// <summary>The randomness that is left for later steps.</summary>
    public Seed Seed { get; init; }

    /// <summary>What the steps so far have said about the cycle under way.</summary>
    public CycleTraits Traits { get; init; }

    /// <summary>The same for the cycle before it.</summary>
    public CycleTraits LastTraits { get; init; }

    /// <summary>What steps remember between cycles, each under its own identity.</summary>
    private StepMemory? Memory { get; init; }

    /// <summary>Where a model's E-step has got to: a Markov chain's state, or a variational approximation.</summary>
    public object? EstepState { get; init; }

    public EmError? Failure { get; init; }

    /// <summary><see cref="ESteps"/> in whole passes.</summary>
    public int Passes => (int)Math.Min(Math.Ceiling(ESteps - PassRounding), int.MaxValue);

    /// <summary>The scored objective; −∞ for a position that failed.</summary>
    public double Objective =>
        Failure is null && Evaluated?.LogLikelihood is { } value ? value + (LogPrior ?? 0) : double.NegativeInfinity;

    /// <summary>The likely rounding error of the objective.</summary>
    public double RoundingError => Rounding.TypicalError(Evaluated?.LogLikelihood ?? 0, Evaluated?.Rounding ?? 0);

    /// <summary>The position after an M-step, which is yet to be scored, or with the M-step's failure.</summary>
    public Position<TParams, TStats> MoveTo(Either<EmError, TParams> next)
    {
        if (!next.TryGet(out var parameters, out var error))
            return this with { Failure = error, MSteps = MSteps + 1 };

        return this with
        {
            Parameters = parameters,
            Evaluated = null,
            StatisticsAreCurrent = false,
            LogPrior = null,
            MSteps = MSteps + 1,
        };
    }

    public Position<TParams, TStats> NextCycle() =>
        this with
        {
            Iteration = Iteration + 1,
            Traits = CycleTraits.None,
            LastTraits = Traits,
        };

    /// <summary>This position, with more said about its cycle.</summary>
    public Position<TParams, TStats> Marked(CycleTraits traits) =>
        traits == CycleTraits.None ? this : this with { Traits = Traits | traits };

    /// <summary>This position, charged with all that was spent on the way to one that is abandoned.</summary>
    public Position<TParams, TStats> WithCountsOf(Position<TParams, TStats> abandoned) =>
        ESteps == abandoned.ESteps && MSteps == abandoned.MSteps
            ? this
            : this with
            {
                ESteps = abandoned.ESteps,
                MSteps = abandoned.MSteps,
            };

    /// <summary>What a step last remembered in this run; null the first time.</summary>
    public T? Recall<T>(object owner)
        where T : class => Memory?.Of(owner) as T;

    public Position<TParams, TStats> Remember(object owner, object memory) =>
        this with
        {
            Memory = new(owner, memory, Memory?.Without(owner)),
        };

    public Position<TParams, TStats> Forget(object owner) => this with { Memory = Memory?.Without(owner) };

    public State<TParams> ToState(RunInfo<TParams> run, int iteration, CycleTraits traits) =>
        new(Parameters, run)
        {
            Iteration = iteration,
            LogLikelihood = Evaluated?.LogLikelihood,
            LogPosterior = LogPrior is null ? null : Objective,
            ESteps = Passes,
            MSteps = MSteps,
            Traits = traits,
            RoundingError = RoundingError,
            ApproximationError = Evaluated?.Approximation ?? 0,
        };
}
