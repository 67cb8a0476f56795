namespace EmFunctional;

// Steps of your own that remember. The memory must be immutable. It belongs to the run, so a schedule can be used
// again.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>A step of your own with a memory, such as a step length that adapts.</summary>
    /// <param name="name">A word for it.</param>
    /// <param name="memory">What it knows at the start of each run.</param>
    /// <param name="update">Statistics, parameters and memory → new parameters and memory.</param>
    /// <param name="updates">The parameters that it changes.</param>
    /// <param name="kind">What it promises, as for a step with no memory.</param>
    public EmSchedule<TParams, TStats> Update<TMemory>(
        string name,
        TMemory memory,
        Func<TStats, TParams, TMemory, (TParams Parameters, TMemory Memory)> update,
        IEnumerable<string> updates,
        StepKind kind = StepKind.Maximize
    )
    {
        update = update.Lent();
        CheckKindOfUpdate(kind);

        var key = new object();
        ValueList<string> updated = [.. updates];
        return new Step<TParams, TStats>(ScheduleText.CheckName(name), kind, updated, Act);

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var before = position.Recall<Remembered<TMemory>>(key) ?? new(memory);
            var after = before;
            Either<EmError, TParams> UpdateAndRemember(TStats statistics, TParams current)
            {
                var (next, remembered) = update(statistics, current, before.Value);
                after = new(remembered);
                return next;
            }

            var parameters = RespectingConstraints(UpdateAndRemember, kind, updated, context, position);
            return position.MoveTo(parameters).Remember(key, after);
        }
    }

    /// <summary>
    /// An E-step of your own with a memory, such as incremental EM's, which keeps the statistics of every batch. It
    /// need not lead uphill, so a fall is no error.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="memory">What it knows at the start of each run.</param>
    /// <param name="statistics">Parameters and memory → statistics and new memory.</param>
    /// <param name="passes">The share of a pass over the data that it makes.</param>
    public EmSchedule<TParams, TStats> Expect<TMemory>(
        string name,
        TMemory memory,
        Func<TParams, TMemory, (TStats Statistics, TMemory Memory)> statistics,
        double passes = 1
    )
    {
        statistics = statistics.Lent();
        ArgumentOutOfRangeException.ThrowIfNegative(passes);

        var key = new object();
        return new Step<TParams, TStats>(ScheduleText.CheckName(name), StepKind.Expect, updates: [], Act)
        {
            Traits = CycleTraits.Unguarded,
        };

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var before = position.Recall<Remembered<TMemory>>(key) ?? new(memory);
            var (expected, after) = statistics(position.Parameters, before.Value);
            var next = position with { Statistics = expected, ESteps = position.ESteps + passes };
            return next.Remember(key, new Remembered<TMemory>(after));
        }
    }

    private sealed record Remembered<TMemory>(TMemory Value);
}
