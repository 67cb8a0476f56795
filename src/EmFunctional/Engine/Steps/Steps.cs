namespace EmFunctional;

/// <summary>
/// The steps from which a model's schedules are made. Wherever a step takes <c>updates</c>, those are the names of the parameters
/// that it may change, as for <see cref="Model{TParams, TStats}.Holding"/>; an empty list means all.
/// </summary>
public sealed partial class Steps<TParams, TStats>
{
    private static readonly Step<TParams, TStats> Expectation = new("E", StepKind.Expect, [], (runner, position) =>
        runner.Score(position) is var scored && scored is { Failure: null, IsOpen: false }
            ? scored with
            {
                Statistics = scored.Scored!.Value.Statistics,
                IsOpen = true,
            }
            : scored
    )
    {
        Refuse = model => model.Pieces.Estep is null ? model.Estep(default!).Failure() : null,
    };

    private static readonly Step<TParams, TStats> Exact = Maximization(StepKind.Maximize);
    private static readonly Step<TParams, TStats> Generalized = Maximization(StepKind.Raise);
    private static readonly Alias<TParams, TStats> ModelsOwn = new("M", model =>
        model.Pieces.MstepKind == StepKind.Maximize ? Exact : Generalized
    );

    private readonly Model<TParams, TStats> model;

    internal Steps(Model<TParams, TStats> model) => this.model = model;

    /// <summary>The E-step. It costs nothing where the parameters have already been scored, as at the start of a cycle.</summary>
    public EmSchedule<TParams, TStats> E { get; } = Expectation;

    /// <summary>The model's M-step.</summary>
    public EmSchedule<TParams, TStats> M { get; } = ModelsOwn;

    /// <summary>The names of E, M and the model's own steps.</summary>
    public ValueList<string> Names => ["E", "M", .. model.Pieces.Steps.Select(step => step.ToString())];

    /// <summary>One of the model's steps, by name in any case.</summary>
    /// <exception cref="ArgumentException">It has no such step.</exception>
    public EmSchedule<TParams, TStats> this[string name] =>
        Own(name)
        ?? throw new ArgumentException($"There is no step {name}; the model has {Text.Words(Names)}.", nameof(name));

    /// <summary>
    /// Reads a schedule such as <c>E-M1-E-M2</c>, <c>E-(M1-M2)*2</c>, <c>E-M1-M2@5</c>, <c>E-M1-MaximizeLikelihood[df]</c> or <c>squarem(E-M)</c>. At most 1,000 characters,
    /// 16 levels of brackets and 100,000 steps a cycle.
    /// </summary>
    /// <returns>The schedule, or <see cref="EmError.InvalidSchedule"/> with the position of the mistake.</returns>
    public Either<EmError, EmSchedule<TParams, TStats>> Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var builtIn = BuiltIn();
        return new ScheduleParser<TParams, TStats>(
            text,
            (name, updates) =>
                (updates.Length == 0 ? Own(name) : null) ?? builtIn.GetValueOrDefault(name)?.Invoke(updates),
            [.. Names, .. builtIn.Keys]
        ).Parse();
    }

    /// <summary>A step of your own, from the latest statistics and the current parameters.</summary>
    /// <param name="name">A word for it.</param>
    /// <param name="update">Statistics and parameters → parameters.</param>
    /// <param name="updates">The parameters that it changes.</param>
    /// <param name="kind">What it promises: <see cref="StepKind.Maximize"/>, <see cref="StepKind.Raise"/>, <see cref="StepKind.Expanded"/> or <see cref="StepKind.Unguarded"/>.</param>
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
        ArgumentNullException.ThrowIfNull(update);
        if (kind is StepKind.Expect or StepKind.Likelihood)
            throw new ArgumentException("Use Expect or OnLikelihood for that kind of step.", nameof(kind));
        ValueList<string> changed = [.. updates];
        return new Step<TParams, TStats>(ScheduleText.Name(name), kind, changed, (runner, at) => at.MoveTo(
                kind switch
                {
                    StepKind.Unguarded => update(at.Statistics, at.Parameters)
                        .Bind(next => ConstrainedStep.Restore(runner.Model, next, at.Parameters)),
                    StepKind.Expanded
                        when ConstrainedStep.Binds(runner.Model, [], runner.PriorIsDerived, at.Parameters) =>
                        ConstrainedStep.Update(runner.Model, null, changed, false, at.Statistics, at.Parameters),
                    _ => ConstrainedStep.Update(
                        runner.Model,
                        update,
                        changed,
                        runner.PriorIsDerived || !runner.Model.Has(Piece.Q),
                        at.Statistics,
                        at.Parameters
                    ),
                }
            ));
    }

    /// <summary>
    /// An ECME step of your own, which raises the observed likelihood (Liu and Rubin 1994). A step on Q may follow it only after another E.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="update">The parameters and an E-step → parameters. Passes made through that E-step are counted, and none is made twice in a row.</param>
    /// <param name="updates">The parameters that it changes.</param>
    public EmSchedule<TParams, TStats> OnLikelihood(
        string name,
        Func<TParams, Func<TParams, Either<EmError, Expectation<TStats>>>, TParams> update,
        IEnumerable<string> updates
    )
    {
        ArgumentNullException.ThrowIfNull(update);
        ValueList<string> changed = [.. updates];
        return Direct(ScheduleText.Name(name), changed, [], (runner, passes, parameters) =>
            ConstrainedStep.Binds(runner.Model, changed, runner.PriorIsDerived, parameters)
                ? DampedNewton.Maximize(passes.Objective(parameters, changed), parameters)
                : update(parameters, passes.Estep)
        );
    }

    /// <summary>An E-step of your own, such as one that classifies. It need not lead uphill, so a fall is not an error.</summary>
    /// <param name="name">A word for it.</param>
    /// <param name="statistics">The parameters and the iteration, from 1 → statistics.</param>
    /// <param name="passes">The share of a pass over the data that it makes.</param>
    public EmSchedule<TParams, TStats> Expect(string name, Func<TParams, int, TStats> statistics, double passes = 1)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        ArgumentOutOfRangeException.ThrowIfNegative(passes);
        return Inexact(ScheduleText.Name(name), [], passes, (_, at) => statistics(at.Parameters, at.Iteration));
    }

    private static Step<TParams, TStats> Maximization(StepKind kind) =>
        new("M", kind, [], (runner, at) => at.MoveTo(runner.Model.Mstep(at.Statistics, at.Parameters)))
        {
            IsMstep = true,
            Refuse = model =>
                ConstrainedStep.NeedsQ(model) ? Piece.Q.Missing("An M-step under a prior or with parameters held")
                : model.Pieces.Mstep is null ? model.Lacks("A numerical M-step", Piece.Q, Piece.Coordinates)
                : null,
        };

    private EmSchedule<TParams, TStats>? Own(string name) =>
        Names.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase)) switch
        {
            null => null,
            "E" => E,
            "M" => M,
            var own => new NamedModelStep<TParams, TStats>(own),
        };

    /// <summary>The steps that parse for every model, by the word before any list of parameters.</summary>
    private Dictionary<string, Func<string[], EmSchedule<TParams, TStats>?>> BuiltIn() =>
        new(StringComparer.OrdinalIgnoreCase)
        {
            ["MaximizeQ"] = MaximizeQ,
            ["EmGradient"] = EmGradient,
            ["MaximizeLikelihood"] = MaximizeLikelihood,
            ["Newton"] = Newton,
            ["FisherScoring"] = FisherScoring,
            ["GradientAscent"] = GradientAscent,
            ["CoordinateAscent"] = CoordinateAscent,
            ["I"] = updates => updates is [] ? Impute : null,
            ["P"] = updates => updates is [] ? Posterior : null,
            ["StochasticApproximation"] = updates => updates is [] ? StochasticApproximation() : null,
            ["AscentMonteCarlo"] = updates => updates is [] ? AscentMonteCarlo() : null,
        };
}
