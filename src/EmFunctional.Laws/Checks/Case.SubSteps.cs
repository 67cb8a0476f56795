namespace EmFunctional;

// The walk over the sub-steps of a schedule, which several laws share.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Only the first cycles are followed, where the steps are longest and a mistake shows most.</summary>
    private const int CyclesToFollow = 3;

    private delegate Finding StepCheck(SubStep<TParams, TStats> step, Baseline baseline);

    /// <summary>
    /// Checks each sub-step of the first cycles: of the schedule under test and, unless the cases name one, of a random
    /// schedule too.
    /// </summary>
    private Finding ForEachSubStep(StepCheck check, bool includeFailedSteps = false)
    {
        var cycle = Cycle;
        if (cycle.Analyze(model, ScheduleAnalysis.CycleStart).Traits != CycleTraits.None)
            return new Finding.Skipped($"The schedule {cycle} is not monotone.");

        var findings = Follow(cycle, check, includeFailedSteps, discardEarlyFailure: true);
        if (recipe.Schedule is null)
        {
            var randomCycle = Generators.One(Generators.Schedule(model).Generator, seed.Split(SeedStream.Schedule));
            findings = findings.Concat(Follow(randomCycle, check, includeFailedSteps, discardEarlyFailure: false));
        }
        return Finding.First(findings);
    }

    /// <summary>
    /// The findings along one schedule. A step that fails ends them, and may discard the case if it is in the first
    /// cycle.
    /// </summary>
    private IEnumerable<Finding> Follow(
        EmSchedule<TParams, TStats> schedule,
        StepCheck check,
        bool includeFailedSteps,
        bool discardEarlyFailure
    )
    {
        var start = NewStart();
        var expectation = model.Estep(start).OrThrow();
        var baseline = new Baseline(schedule, start, model.Objective(start, expectation), expectation.Rounding);

        foreach (var step in model.Trace(start, schedule).TakeWhile(step => step.Iteration <= CyclesToFollow))
        {
            var makesPromise = step.Kind != StepKind.Unguarded;
            if (makesPromise && (step.Failure is null || includeFailedSteps))
                yield return check(step, baseline);

            if (step.Failure is not null && step.Iteration == 1 && discardEarlyFailure)
                yield return new Finding.Discarded(step.Failure.Message);

            if (!WorksOnQ(step))
                baseline = new(schedule, step.Parameters, step.Objective ?? 0, step.RoundingError);
        }
    }

    private static bool WorksOnQ(SubStep<TParams, TStats> step) => step.Kind is StepKind.Maximize or StepKind.Raise;

    /// <summary>
    /// The point from which gains are measured: that of the last step that did not work on Q, usually the E-step.
    /// </summary>
    private sealed record Baseline(
        EmSchedule<TParams, TStats> Schedule,
        TParams Parameters,
        double Objective,
        double RoundingError
    )
    {
        /// <summary>How far rounding alone can move a value of this size between here and a later step.</summary>
        public double Tolerance(double size, SubStep<TParams, TStats> step) =>
            Rounding.ErrorBound(size, Math.Max(step.RoundingError, RoundingError));
    }
}
