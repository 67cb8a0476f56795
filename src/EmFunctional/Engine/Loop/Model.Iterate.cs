namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>What a stopping rule may ask of this model's states.</summary>
    internal RunInfo<TParams> RunInfo =>
        new(Pieces.Coordinates.Value, Pieces.HasLikelihood, Warnings: [])
        {
            IsLowerBound = Pieces.ImproveBound is not null,
            Observations = Pieces.Observations?.Value,
            Annotate = Pieces.Annotate,
        };

    /// <summary>
    /// The iterates, lazily, from iteration 0. The sequence is endless unless the run breaks down or is cancelled; it
    /// then ends with the last good state once more, which says why. Enumerating it again gives the same bits.
    /// </summary>
    /// <param name="start">The parameters of iteration 0.</param>
    /// <param name="schedule">One cycle; <see cref="Schedule"/> by default.</param>
    /// <param name="seed">The randomness of Monte Carlo steps.</param>
    /// <param name="cancellation">Checked before each cycle.</param>
    /// <exception cref="EmException">
    /// The schedule would lose ascent or needs a missing piece, or a held or prior parameter does not exist.
    /// </exception>
    public IEnumerable<State<TParams>> Iterate(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Seed seed = default,
        CancellationToken cancellation = default
    ) => CreateRun(start, schedule ?? Schedule, seed, cancellation).OrThrow();

    /// <summary>
    /// Each sub-step of a run, lazily, scored by extra passes. Unlike <see cref="Iterate"/> it goes on after a fall,
    /// and a failure ends it with a sub-step that carries the cause.
    /// </summary>
    /// <exception cref="EmException">As for <see cref="Iterate"/>.</exception>
    public IEnumerable<SubStep<TParams, TStats>> Trace(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Seed seed = default,
        int cycles = int.MaxValue
    ) => CreateRun(start, schedule ?? Schedule, seed, CancellationToken.None).OrThrow().SubSteps(cycles);

    /// <summary>
    /// Checks all that can be checked without a pass over the data, and returns the run, not yet begun.
    /// </summary>
    internal Either<EmError, Run<TParams, TStats>> CreateRun(
        TParams start,
        EmSchedule<TParams, TStats> schedule,
        Seed seed,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(start);

        var analysis = schedule.Analyze(this, ScheduleAnalysis.CycleStart);
        if ((analysis.Failure ?? PriorMismatch(start) ?? UnknownParameter(analysis, start)) is { } refusal)
            return refusal;
        if (!Pieces.Holds.Impose(this, start).TryGet(out var heldStart, out var error))
            return error;

        var context = new RunContext<TParams, TStats>(this, cancellation);
        var position = new Position<TParams, TStats>(heldStart) { Seed = seed };
        var info = RunInfo with { Warnings = WarnIfNeverUpdated(heldStart, schedule, analysis) };
        return new Run<TParams, TStats>(context, schedule, position, info);
    }

    private EmError? PriorMismatch(TParams start)
    {
        if (Prior is not { OnBlocks: true })
            return null;
        return Lacks("A prior", Piece.Coordinates) ?? Prior.Mismatch(Coordinates.FreeAndImplied(start));
    }

    private EmError.InvalidSchedule? UnknownParameter(ScheduleAnalysis analysis, TParams start)
    {
        if (analysis.Updates.Count == 0 || !Has(Piece.Coordinates))
            return null;
        return Coordinates.Blocks(start).Unknown(analysis.Mentioned) is { } unknown ? new(unknown.Message) : null;
    }

    private ValueList<Warning> WarnIfNeverUpdated(
        TParams start,
        EmSchedule<TParams, TStats> schedule,
        ScheduleAnalysis analysis
    )
    {
        if (analysis.UpdatesAll)
            return [];
        if (!Has(Piece.Coordinates))
            return analysis.Updates.Count > 0
                ? []
                : [new(WarningKind.Other, $"The schedule {schedule} updates nothing.")];

        var updatedOrHeld = Coordinates.Blocks(start).Selected([.. analysis.Updates, .. Pieces.Holds.Selectors]);
        ValueList<string> names = [.. Coordinates.Names(start).Where((_, index) => !updatedOrHeld[index])];
        if (names.Count == 0)
            return [];

        var message =
            $"The schedule {schedule} never updates {Text.Words(names)}. Add a step that does, or hold them fixed.";
        return [new(WarningKind.Other, message) { Parameters = names }];
    }
}
