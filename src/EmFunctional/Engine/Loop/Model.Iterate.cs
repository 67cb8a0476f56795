namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// The iterates, lazily, from iteration 0. The sequence is endless unless the run breaks down or is cancelled; it then
    /// ends with the last good state once more, which says why. Enumerating it again gives the same bits.
    /// </summary>
    /// <param name="start">The parameters of iteration 0.</param>
    /// <param name="schedule">One cycle; <see cref="Schedule"/> by default.</param>
    /// <param name="seed">The randomness of Monte Carlo steps.</param>
    /// <param name="cancellation">Checked before each cycle.</param>
    /// <exception cref="EmException">The schedule would lose ascent or needs a missing piece, or a held or prior parameter does not exist.</exception>
    public IEnumerable<State<TParams>> Iterate(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Seed seed = default,
        CancellationToken cancellation = default
    ) => Prepare(start, schedule ?? Schedule, seed, cancellation).OrThrow();

    /// <summary>
    /// Each sub-step of a run, lazily, scored by extra passes. Unlike <see cref="Iterate"/> it goes on after a fall, and a failure
    /// ends it with a sub-step that carries the cause.
    /// </summary>
    /// <exception cref="EmException">As for <see cref="Iterate"/>.</exception>
    public IEnumerable<SubStep<TParams, TStats>> Trace(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Seed seed = default
    ) => Prepare(start, schedule ?? Schedule, seed, default).OrThrow().SubSteps();

    internal Either<EmError, Run<TParams, TStats>> Prepare(
        TParams start,
        EmSchedule<TParams, TStats> schedule,
        Seed seed,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(start);
        var flow = schedule.Analyze(this, ScheduleAnalysis.CycleStart);
        if (flow.Failure is { } refused)
            return refused;
        if (Prior is not null && Lacks("A prior", Prior.OnBlocks ? [Piece.Coordinates] : []) is { } missing)
            return missing;
        if (Prior?.OnBlocks == true && Prior.Mismatch(Coordinates.Blocks(start)) is { } mismatch)
            return mismatch;
        if (
            flow.Updates.Count > 0
            && Has(Piece.Coordinates)
            && Coordinates.Blocks(start).Unknown(flow.Named) is { } unknown
        )
            return new EmError.InvalidSchedule(unknown.Message);
        return from held in Pieces.Holds.Impose(this, start)
            let info = new RunInfo<TParams>(
                Pieces.Coordinates.Value,
                Pieces.HasLikelihood,
                [.. LeftOut(held, schedule, flow)]
            )
            select new Run<TParams, TStats>(new(this, cancellation), schedule, new(held) { Seed = seed }, info);
    }

    private IEnumerable<Warning> LeftOut(TParams start, EmSchedule<TParams, TStats> schedule, ScheduleAnalysis flow)
    {
        if (flow.UpdatesAll)
            return [];
        if (!Has(Piece.Coordinates))
            return flow.Updates.Count > 0 ? [] : [new(WarningKind.Other, $"The schedule {schedule} updates nothing.")];
        var covered = Coordinates.Blocks(start).Selected([.. flow.Updates, .. Pieces.Holds.Selectors]);
        ValueList<string> names = [.. Coordinates.Names(start).Where((_, i) => !covered[i])];
        return names.Count == 0
            ? []
            :
            [
                new(
                    WarningKind.Other,
                    $"The schedule {schedule} never updates {Text.Words(names)}. Add a step that does, or hold them fixed."
                )
                {
                    Parameters = names,
                },
            ];
    }
}
