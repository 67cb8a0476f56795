namespace EmFunctional;

// The walk over the sub-steps of a schedule, which several laws share.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Only the first cycles are followed, where the steps are longest and a mistake shows most.</summary>
    private const int CyclesToFollow = 3;

    /// <summary>
    /// Some of the library's own steps difference Q in every parameter, or in every pair. Above this many they are left
    /// out of the random schedules, where they would take most of the time and test nothing of the user's.
    /// </summary>
    private const int MostForNumericalSteps = 12;

    private delegate Finding StepCheck(SubStep<TParams, TStats> step, Baseline baseline);

    /// <summary>The first cycles of each schedule. The laws share them, and none is run before it is needed.</summary>
    private Lazy<Walk>[] Walks =>
        field ??= [.. SchedulesToFollow().Select(schedule => new Lazy<Walk>(() => Follow(schedule)))];

    /// <summary>Whether some step of the user's own claimed to maximise Q, with no numerical help.</summary>
    private bool RanOwnExactStep
    {
        get
        {
            var isCorrected = model.HasHolds || (model.Prior is not null && model.Pieces.ClosedForm is null);
            var steps = Walks.SelectMany(walk => walk.Value.Steps);
            bool IsNumerical(string name) =>
                name.StartsWith(nameof(model.Steps.MaximizeQ), StringComparison.Ordinal)
                || (name == nameof(model.Steps.M) && model.Pieces.Mstep is null);
            return !isCorrected
                && steps.Any(taken => taken.Step.Kind == StepKind.Maximize && !IsNumerical(taken.Step.Name));
        }
    }

    /// <summary>
    /// Checks each sub-step of the first cycles. A step that fails ends a walk, and discards the case if that is in the
    /// first cycle of the schedule under test.
    /// </summary>
    private Finding ForEachSubStep(StepCheck check, bool includeFailedSteps = false)
    {
        return Finding.First(Walks.SelectMany((walk, index) => Findings(walk.Value, isUnderTest: index == 0)));

        IEnumerable<Finding> Findings(Walk walk, bool isUnderTest)
        {
            foreach (var (step, baseline) in walk.Steps)
            {
                var makesPromise = step.Kind != StepKind.Unguarded;
                if (makesPromise && (step.Failure is null || includeFailedSteps))
                    yield return check(step, baseline);

                if (step.Failure is not null && step.Iteration == 1 && isUnderTest)
                    yield return new Finding.Discarded(step.Failure.Message);
            }
        }
    }

    /// <summary>
    /// The schedule under test and, unless the cases name one, others that use the model's named steps.
    /// </summary>
    private IEnumerable<EmSchedule<TParams, TStats>> SchedulesToFollow()
    {
        if (recipe.Schedule is not null)
            return [Cycle];
        if (IsSampled)
            return OwnSteps.Select(step => MonteCarloEstep >> step).Where(IsValid).Prepend(Cycle);

        var isSmall = !model.Has(Piece.Coordinates) || model.ParameterCount(NewStart()) <= MostForNumericalSteps;
        var random = new RandomSchedules<TParams, TStats>(model) { UsesNumericalSteps = isSmall };
        return [Cycle, Generators.One(random.Arbitrary.Generator, seed.Split(SeedStream.Schedule))];
    }

    /// <summary>The steps that were given to <c>WithSteps</c>.</summary>
    private IEnumerable<EmSchedule<TParams, TStats>> OwnSteps =>
        model.Pieces.Steps.Select(step => model.Steps[step.ToString()]);

    private bool IsValid(EmSchedule<TParams, TStats> schedule) => model.Describe(schedule).Refusal is null;

    private Walk Follow(EmSchedule<TParams, TStats> schedule)
    {
        var start = NewStart();
        var runSeed = seed.Split(SeedStream.Run);
        var first = model.Iterate(start, schedule, runSeed).First();
        if (first.Failure is not null)
            throw new EmException(first.Failure);

        var baseline = new Baseline(
            schedule,
            start,
            first.Objective ?? 0,
            first.RoundingError + first.ApproximationError,
            IsAtStart: true
        );
        var hasMoved = false;
        var steps = new List<(SubStep<TParams, TStats>, Baseline)>();
        foreach (var step in FirstCycles(model, start, schedule, CyclesToFollow))
        {
            steps.Add((step, baseline));
            hasMoved |= step.Kind != StepKind.Expect;
            if (!WorksOnQ(step))
                baseline = new(
                    schedule,
                    step.Parameters,
                    step.Objective ?? 0,
                    step.RoundingError,
                    IsAtStart: !hasMoved
                );
        }
        return new(steps);
    }

    private IEnumerable<SubStep<TParams, TStats>> FirstCycles(
        Model<TParams, TStats> traced,
        TParams start,
        EmSchedule<TParams, TStats> schedule,
        int cycles
    ) => traced.Trace(start, schedule, seed.Split(SeedStream.Run), cycles);

    /// <summary>Sub-steps, each with the point from which its gain is measured.</summary>
    private sealed record Walk(List<(SubStep<TParams, TStats> Step, Baseline Baseline)> Steps);

    private static bool WorksOnQ(SubStep<TParams, TStats> step) => step.Kind is StepKind.Maximize or StepKind.Raise;

    /// <summary>
    /// The point from which gains are measured: that of the last step that did not work on Q, usually the E-step.
    /// </summary>
    private sealed record Baseline(
        EmSchedule<TParams, TStats> Schedule,
        TParams Parameters,
        double Objective,
        double RoundingError,
        bool IsAtStart
    )
    {
        /// <summary>How far rounding alone can move a value of this size between here and a later step.</summary>
        public double Tolerance(double size, SubStep<TParams, TStats> step) =>
            Rounding.ErrorBound(size, Math.Max(step.RoundingError, RoundingError));
    }
}
