namespace EmFunctional;

/// <summary>
/// The steps from which a model's schedules are made. Wherever a step takes <c>updates</c>, those are the names of the
/// parameters that it may change, as for <see cref="Model{TParams, TStats}.Holding"/>; an empty list means all.
/// </summary>
public sealed partial class Steps<TParams, TStats>
{
    private static readonly Step<TParams, TStats> Estep = new("E", StepKind.Expect, updates: [], RunEstep)
    {
        Refusal = model => model.Pieces is { Estep: null, ImproveBound: null } ? PieceErrors.NoExactEstep : null,
    };

    private static readonly Dictionary<StepKind, Step<TParams, TStats>> Msteps = new[]
    {
        StepKind.Maximize,
        StepKind.Raise,
        StepKind.Expanded,
    }.ToDictionary(kind => kind, MstepOfKind);

    /// <summary>What M promises depends on the model that runs it.</summary>
    private static readonly Alias<TParams, TStats> Mstep = new("M", model => Msteps[model.Pieces.MstepKind]);

    private readonly Model<TParams, TStats> model;

    internal Steps(Model<TParams, TStats> model) => this.model = model;

    /// <summary>
    /// The E-step. It costs nothing where the parameters have been scored, as at the start of a cycle.
    /// </summary>
    public EmSchedule<TParams, TStats> E { get; } = Estep;

    /// <summary>The model's M-step.</summary>
    public EmSchedule<TParams, TStats> M { get; } = Mstep;

    /// <summary>A step of your own, from the latest statistics and the current parameters.</summary>
    /// <param name="name">A word for it.</param>
    /// <param name="update">Statistics and parameters → parameters.</param>
    /// <param name="updates">The parameters that it changes.</param>
    /// <param name="kind">
    /// What it promises: <see cref="StepKind.Maximize"/>, <see cref="StepKind.Raise"/>, <see cref="StepKind.Expanded"/>
    /// or <see cref="StepKind.Unguarded"/>.
    /// </param>
    public EmSchedule<TParams, TStats> Update(
        string name,
        Func<TStats, TParams, TParams> update,
        IEnumerable<string> updates,
        StepKind kind = StepKind.Maximize
    ) => Update(name, Model.Infallible(update), updates, kind);

    /// <inheritdoc cref="Update(string, Func{TStats, TParams, TParams}, IEnumerable{string}, StepKind)"/>
    public EmSchedule<TParams, TStats> Update(
        string name,
        Func<TStats, TParams, Either<EmError, TParams>> update,
        IEnumerable<string> updates,
        StepKind kind = StepKind.Maximize
    )
    {
        update = update.Lent();
        CheckKindOfUpdate(kind);

        ValueList<string> updated = [.. updates];
        return new Step<TParams, TStats>(ScheduleText.CheckName(name), kind, updated, (context, position) =>
            position.MoveTo(RespectingConstraints(update, kind, updated, context, position))
        );
    }

    /// <summary>
    /// An ECME step of your own, which raises the observed likelihood (Liu and Rubin 1994). A step on Q may follow it
    /// only after another E.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="update">
    /// The parameters and an E-step → parameters. Passes made through that E-step are counted, and none is made twice
    /// in a row.
    /// </param>
    /// <param name="updates">The parameters that it changes.</param>
    public EmSchedule<TParams, TStats> OnLikelihood(
        string name,
        Func<TParams, Func<TParams, Either<EmError, Expectation<TStats>>>, TParams> update,
        IEnumerable<string> updates
    )
    {
        update = update.Lent();

        ValueList<string> updated = [.. updates];
        return LikelihoodStep(ScheduleText.CheckName(name), updated, needs: [], NextParameters);

        TParams NextParameters(
            RunContext<TParams, TStats> context,
            PassCounter<TParams, TStats> passes,
            TParams current
        )
        {
            if (ConstrainedStep.Binds(context.Model, updated, context.PriorIsDerived, current))
                return DampedNewton.Maximize(passes.Objective(current, updated), current);

            Func<TParams, Either<EmError, Expectation<TStats>>> estep = passes.Estep;
            return update(current, estep.Lent());
        }
    }

    /// <summary>
    /// An E-step of your own, such as one that classifies. It need not lead uphill, so a fall is no error.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="statistics">The parameters and the iteration, from 1 → statistics.</param>
    /// <param name="passes">The share of a pass over the data that it makes.</param>
    public EmSchedule<TParams, TStats> Expect(string name, Func<TParams, int, TStats> statistics, double passes = 1)
    {
        statistics = statistics.Lent();
        ArgumentOutOfRangeException.ThrowIfNegative(passes);
        return InexactEstep(ScheduleText.CheckName(name), needs: [], passes, (_, position) =>
            statistics(position.Parameters, position.Iteration)
        );
    }

    private static void CheckKindOfUpdate(StepKind kind)
    {
        if (kind is StepKind.Expect or StepKind.Likelihood)
            throw new ArgumentException("Use Expect or OnLikelihood for that kind of step.", nameof(kind));
    }

    /// <summary>A user's update, made to respect the holds and the prior of the model that runs it.</summary>
    private static Either<EmError, TParams> RespectingConstraints(
        Func<TStats, TParams, Either<EmError, TParams>> update,
        StepKind kind,
        ValueList<string> updated,
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var model = context.Model;
        var statistics = position.Statistics;
        var current = position.Parameters;
        if (kind == StepKind.Unguarded)
            return update(statistics, current).Bind(next => ConstrainedStep.RestoreHeld(model, next, current));

        // Parameter expansion is not valid under any hold or foreign prior, so Q is maximised in its place.
        var isExpanded = kind == StepKind.Expanded;
        if (isExpanded && ConstrainedStep.Binds(model, ConstrainedStep.AllParameters, context.PriorIsDerived, current))
            return ConstrainedStep.Update(model, step: null, updated, knowsPrior: false, statistics, current);

        // Without Q the step cannot be corrected for a prior, so it is trusted to allow for it.
        var knowsPrior = context.PriorIsDerived || !model.Has(Piece.Q);
        return ConstrainedStep.Update(model, update, updated, knowsPrior, statistics, current);
    }

    private static Position<TParams, TStats> RunEstep(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        var scored = context.Evaluate(position);
        if (scored.Failure is not null || scored.StatisticsAreCurrent)
            return scored;
        return scored with { Statistics = scored.Evaluated!.Value.Statistics, StatisticsAreCurrent = true };
    }

    private static Position<TParams, TStats> RunMstep(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => position.MoveTo(context.Model.Mstep(position.Statistics, position.Parameters));

    private static Step<TParams, TStats> MstepOfKind(StepKind kind) =>
        new("M", kind, updates: [], RunMstep) { IsMstep = true, Refusal = WhyMstepCannotRun };

    private static EmError? WhyMstepCannotRun(Model<TParams, TStats> model)
    {
        if (ConstrainedStep.NeedsQ(model))
            return Piece.Q.Missing("An M-step under a prior or with parameters held");
        return model.Pieces.Mstep is null ? model.Lacks("A numerical M-step", Piece.Q, Piece.Coordinates) : null;
    }
}
