namespace EmFunctional;

// What a tool needs that works on any model, as the laws do.
public partial class Model<TParams, TStats>
{
    /// <summary>Whether any parameter is held.</summary>
    public bool HasHolds => !Pieces.Holds.IsEmpty;

    /// <summary>
    /// A model of other pieces, such as these with each function wrapped. They are taken as they are.
    /// </summary>
    public Model<TParams, TStats> WithPieces(Func<Pieces<TParams, TStats>, Pieces<TParams, TStats>> change) =>
        new(Given(change)(Pieces));

    /// <summary>Some parameters with the values that the model holds put into them.</summary>
    public Either<EmError, TParams> WithHeldValues(TParams parameters) => Pieces.Holds.Impose(this, parameters);

    /// <summary>What a schedule would do on this model.</summary>
    public ScheduleFacts<TParams, TStats> Describe(EmSchedule<TParams, TStats> schedule)
    {
        var analysis = schedule.Analyze(this, ScheduleAnalysis.CycleStart);
        return new(
            analysis.Failure,
            analysis.Traits.HasFlag(CycleTraits.Unguarded),
            analysis.Traits.HasFlag(CycleTraits.Noisy),
            analysis.Updates,
            analysis.UpdatesAll,
            schedule.ResolvedOn(this).PlainCycle
        );
    }

    /// <summary>The parameters after one step from given statistics, outside any run.</summary>
    public Either<EmError, TParams> Apply(
        EmSchedule<TParams, TStats> step,
        TStats statistics,
        TParams parameters,
        Seed seed = default
    )
    {
        var after = step.Advance(
            new(this, CancellationToken.None),
            new(parameters) { Statistics = statistics, Seed = seed }
        );
        return after.Failure is { } failure ? failure : after.Parameters;
    }
}
