namespace EmFunctional;

/// <summary>
/// One cycle of an algorithm, as a value. Take steps from a model's <see cref="Model{TParams, TStats}.Steps"/> and join
/// them with <c>&gt;&gt;</c>. A schedule prints as <c>E-M1-E-M2</c>, and it runs on any model of the same types, under
/// that model's prior and holds.
/// </summary>
public abstract partial class EmSchedule<TParams, TStats>
{
    /// <summary>A rule that never fires must not keep a cycle from ending.</summary>
    private const int MostRepeats = 1000;

    private protected EmSchedule() { }

    /// <summary>One schedule, then the other. Associative.</summary>
    public static EmSchedule<TParams, TStats> operator >>(
        EmSchedule<TParams, TStats> first,
        EmSchedule<TParams, TStats> second
    ) => first.Then(second);

    /// <summary>The <c>&gt;&gt;</c> operator as a method, for F# and for folds.</summary>
    public EmSchedule<TParams, TStats> Then(EmSchedule<TParams, TStats> next)
    {
        ArgumentNullException.ThrowIfNull(next);
        return new Sequence<TParams, TStats>([.. Parts, .. next.Parts]);
    }

    /// <summary>This schedule several times in a row: <c>(M1-M2)*3</c>.</summary>
    public EmSchedule<TParams, TStats> Repeat(int times)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(times);
        return new Repetition<TParams, TStats>(this, Stop.After(times), $"{times}");
    }

    /// <summary>
    /// This schedule until a rule fires, at most 1,000 times. The rule counts repeats as iterations; one on the
    /// likelihood costs a pass for each.
    /// </summary>
    public EmSchedule<TParams, TStats> RepeatUntil(Stop stop) =>
        new Repetition<TParams, TStats>(this, stop | Stop.After(MostRepeats), $"{{until {stop}}}");

    /// <summary>
    /// This schedule in every n-th iteration only: <c>M2@5</c>. Convergence is judged only in those iterations.
    /// </summary>
    public EmSchedule<TParams, TStats> Every(int iterations)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations);
        return new Periodic<TParams, TStats>(this, iterations);
    }

    /// <summary>
    /// This schedule until a rule fires, and from then on the next. Convergence is judged only after the switch.
    /// </summary>
    public EmSchedule<TParams, TStats> SwitchWhen(Stop condition, EmSchedule<TParams, TStats> next)
    {
        ArgumentNullException.ThrowIfNull(condition);
        ArgumentNullException.ThrowIfNull(next);
        return new Switch<TParams, TStats>(this, condition, next);
    }

    /// <summary>The same schedule, printing as one word.</summary>
    public virtual EmSchedule<TParams, TStats> Named(string name) =>
        new Alias<TParams, TStats>(ScheduleText.CheckName(name), _ => this);

    /// <summary>
    /// The schedule as text, which <see cref="Steps{TParams, TStats}.Parse"/> reads back unless it holds a rule or a
    /// step that the model does not know.
    /// </summary>
    public abstract override string ToString();

    /// <summary>The text, in brackets if a suffix would otherwise bind to part of it.</summary>
    internal virtual string Operand => ToString();

    /// <summary>What this is a sequence of, so that joining sequences gives a flat one.</summary>
    public virtual IEnumerable<EmSchedule<TParams, TStats>> Parts => [this];

    /// <summary>The plain cycle, if this is an accelerator of one.</summary>
    internal virtual EmSchedule<TParams, TStats>? PlainCycle => null;

    /// <summary>What this stands for on a model, if it is only a name for another schedule.</summary>
    internal virtual EmSchedule<TParams, TStats> ResolvedOn(Model<TParams, TStats> model) => this;

    /// <summary>What is known after the schedule, given what is known before it. Nothing is run.</summary>
    internal abstract ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before);

    /// <summary>Runs the schedule once from a position that has not failed.</summary>
    internal abstract Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    );

    /// <summary>Runs the schedule as the end of a cycle, and opens the next.</summary>
    internal virtual Position<TParams, TStats> FinishCycle(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    ) => context.OpenNextCycle(Advance(context, position));
}
