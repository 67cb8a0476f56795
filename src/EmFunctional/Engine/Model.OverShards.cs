namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Turns this model of a sample into the model of all the rows, which are kept elsewhere. The steps on statistics,
    /// Q, the coordinates and any prior stay. The sample still gives the starts, which are compared on it, and the
    /// warnings. Every other piece that reads rows is dropped, the model's own kinds of E-step among them.
    /// </summary>
    /// <remarks>
    /// The M-step, Q and any score must take the number of rows from the statistics. Under sampling weights the sample
    /// also gives the variance of the score, so scale its weights until their squares total as all the rows' do. Once
    /// the E-step has failed as <see cref="EmError.Unavailable"/> or <see cref="EmError.Cancelled"/>, it fails so for
    /// good: a run could otherwise take the gap for a bad proposal, and go on by another path.
    /// </remarks>
    /// <param name="estep">
    /// The pass over every shard, merged in a fixed order by <see cref="Expectation.Merge"/>. It fails by throwing an
    /// <see cref="EmException"/>.
    /// </param>
    /// <exception cref="InvalidOperationException">This model has no exact E-step.</exception>
    public Model<TParams, TStats> OverShards(Func<TParams, Expectation<TStats>> estep)
    {
        estep = estep.Lent();
        if (Pieces.Estep is null)
            throw new InvalidOperationException("Only a model with an exact E-step can be run over shards.");

        EmError? outage = null;
        Expectation<TStats> Estep(TParams parameters)
        {
            try
            {
                return outage is null ? estep(parameters) : throw new EmException(outage);
            }
            catch (EmException thrown) when (IsOutage(thrown.Error))
            {
                outage = thrown.Error;
                throw;
            }
        }

        return new(
            WithoutRows(Pieces) with
            {
                Estep = Estep,
                Outage = () => outage,
                Pilot = Pieces.Pilot ?? (_ => this),
                OfSample = Pieces,
            }
        );
    }

    /// <summary>
    /// The checks of a finished run take a failed pass for a point outside the parameter space. If the rows were lost
    /// meanwhile, the checks have shown nothing, and the fit must not claim a maximum.
    /// </summary>
    internal Fit<TParams> EndIfCutOff(Fit<TParams> fit) =>
        Pieces.Outage?.Invoke() switch
        {
            null => fit,
            EmError.Cancelled cancelled => fit.EndedAs(Status.Cancelled, cancelled),
            var lost => fit.EndedAs(Status.Unavailable, lost),
        };

    /// <summary>The same for a result that was found by probing around an estimate.</summary>
    internal Either<EmError, T> UnlessCutOff<T>(Either<EmError, T> result) =>
        Pieces.Outage?.Invoke() is { } lost ? lost : result;

    private static bool IsOutage(EmError failure) => failure is EmError.Unavailable or EmError.Cancelled;

    /// <summary>
    /// The pieces that need only statistics, or for which a sample serves. They are listed one by one, so that a new
    /// kind of piece is left out until it is known to be such.
    /// </summary>
    private Pieces<TParams, TStats> WithoutRows(Pieces<TParams, TStats> pieces) =>
        new()
        {
            Name = pieces.Name,
            HasLikelihood = pieces.HasLikelihood,
            Infers = pieces.Infers,
            Mstep = pieces.Mstep,
            MstepKind = pieces.MstepKind,
            Steps = pieces.Steps.RemoveAll(ComputesStatistics),
            Schedule = pieces.Schedule,
            Coordinates = pieces.Coordinates,
            Holds = pieces.Holds,
            Q = pieces.Q,
            GradientOfQ = pieces.GradientOfQ,
            Score = pieces.Score,
            Start = pieces.Start,
            MendStart = pieces.MendStart,
            StartCount = pieces.StartCount,
            Moves = pieces.Moves,
            MoveOrigins = pieces.MoveOrigins,
            WorkPerPass = pieces.WorkPerPass,
            LabelOrder = pieces.LabelOrder,
            Align = pieces.Align,
            Warnings = pieces.Warnings,
            Annotate = pieces.Annotate,
            WeightsAre = pieces.WeightsAre,
            SmallSample = pieces.SmallSample,
            Prior = pieces.Prior,
            ClosedForm = pieces.ClosedForm is { } closedForm ? WithoutRows(closedForm) : null,
            Conjugate = prior => pieces.Conjugate?.Invoke(prior) is { } under ? new(WithoutRows(under.Pieces)) : null,
        };

    private bool ComputesStatistics(EmSchedule<TParams, TStats> step) =>
        step.Analyze(this, ScheduleAnalysis.CycleStart).Statistics == StatisticsState.Fresh;
}
