namespace EmFunctional;

// The laws on each sub-step of a schedule.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>A later conditional step on older statistics is only bound to stay above the value at their E-step.</summary>
    public Finding Ascent() =>
        OverSteps(lenient: true, (step, mark) =>
            step.Objective is { } after
            && mark.Floor - after > Rounding.ErrorBound(after, Math.Max(step.RoundingError, mark.Noise))
                ? new Finding.Broken(
                    $"{step.Name} lowered the {Objective} from {Number(mark.Floor)} to {Number(after)}, in iteration {step.Iteration} of {mark.Schedule}.",
                    step.Before,
                    model.Has(Piece.Q)
                        ? $"If RaisesQ is broken too, {step.Name} is wrong; if Fisher is, the E-step or the log-likelihood is."
                        : $"{step.Name}, the E-step and the log-likelihood are not all of one model. Add Q with WithQ, and other laws can say which."
                )
                : Finding.Fine
        );

    public Finding RaisesQ() => OverSteps(lenient: true, (step, mark) =>
        {
            if (step.Kind is not (StepKind.Maximize or StepKind.Raise))
                return Finding.Fine;
            var (before, after) = (model.Q(step.Statistics, step.Before), model.Q(step.Statistics, step.Parameters));
            return before - after <= Rounding.ErrorBound(before, Math.Max(step.RoundingError, mark.Noise))
                ? Finding.Fine
                : new Finding.Broken(
                    $"{step.Name} lowered Q from {Number(before)} to {Number(after)}, in {mark.Schedule}.",
                    step.Before,
                    StepIsWrong(step)
                );
        });

    public Finding MaximizesQ() =>
        OverSteps(lenient: true, (step, mark) =>
            step.Kind == StepKind.Maximize
            && Steepest(model.QFunction(step.Statistics, step.Parameters, step.Updates), step.Parameters)
                is var (name, gain)
            && gain
                > Rounding.ErrorBound(
                    model.Q(step.Statistics, step.Parameters),
                    Math.Max(step.RoundingError, mark.Noise)
                )
                ? new Finding.Broken(
                    $"{step.Name} gave {Snapshot.Show(step.Parameters)}, where Q is {Number(model.Q(step.Statistics, step.Parameters))}; moving {name} raises it to "
                        + $"{Number(model.Q(step.Statistics, step.Parameters) + gain)}.",
                    step.Before,
                    $"{StepIsWrong(step)} If it is only meant to raise Q, say so with StepKind.Raise or WithGeneralizedMstep."
                )
                : Finding.Fine
        );

    public Finding Jensen() => OverSteps(lenient: true, (step, mark) =>
        {
            if (step.Kind is not (StepKind.Maximize or StepKind.Raise) || step.Objective is not { } after)
                return Finding.Fine;
            var q = model.Q(step.Statistics, step.Parameters);
            var (gain, bound) = (after - mark.Floor, q - model.Q(step.Statistics, mark.Origin));
            return
                bound - gain
                <= Rounding.ErrorBound(
                    Math.Abs(after) + Math.Abs(q) + Math.Abs(mark.Floor),
                    Math.Max(step.RoundingError, mark.Noise)
                )
                ? Finding.Fine
                : new Finding.Broken(
                    $"Up to {step.Name}, Q gained {Number(bound)} but the {Objective} only {Number(gain)}, in {mark.Schedule}.",
                    mark.Origin,
                    EstepIsWrong
                );
        });

    private string StepIsWrong(SubStep<TParams, TStats> step) =>
        $"{step.Name} does not maximise Q: look for a wrong divisor, sign or transpose{(model.Prior is null ? "" : ", or a prior that is left out of it")}.";

    /// <summary>
    /// Tests each sub-step of the first cycles: of the model's own schedule, and of a random one. A breakdown discards the case if it
    /// comes in the first cycle, and otherwise only ends it.
    /// </summary>
    private Finding OverSteps(bool lenient, Func<SubStep<TParams, TStats>, Mark, Finding> test)
    {
        IEnumerable<Finding> Along(EmSchedule<TParams, TStats> schedule, bool own)
        {
            var start = Start;
            var first = model.Estep(start).OrThrow();
            var mark = new Mark(schedule, start, model.Objective(start, first), first.Rounding);
            foreach (var step in model.Trace(start, schedule).TakeWhile(step => step.Iteration <= Cycles))
            {
                if (step.Failure is null || !lenient)
                    yield return step.Kind == StepKind.Unguarded ? Finding.Fine : test(step, mark);
                if (step.Failure is not null && step.Iteration == 1 && own)
                    yield return new Finding.Discarded(step.Failure.Message);
                if (step.Kind is not (StepKind.Maximize or StepKind.Raise))
                    mark = new(schedule, step.Parameters, step.Objective ?? 0, step.RoundingError);
            }
        }

        var cycle = Cycle;
        if (cycle.Analyze(model, ScheduleAnalysis.CycleStart).Traits != EmFunctional.CycleTraits.None)
            return new Finding.Skipped($"The schedule {cycle} is not monotone.");
        return Finding.First(
            Along(cycle, own: true)
                .Concat(
                    recipe.Schedule is null
                        ? Along(Generators.One(Generators.Schedule(model).Generator, seed.Split(3)), own: false)
                        : []
                )
        );
    }

    /// <summary>The axis along which most can be gained, and how much. The move is made, since a slope may lead into a limit that the model sets.</summary>
    private static (string Name, double Gain) Steepest(ObjectiveFunction<TParams> landscape, TParams at)
    {
        var survey = new LocalGradient<TParams>(landscape, at);
        double Gain(int a)
        {
            var newton =
                survey.Gradient[a]
                * survey.StepSizes[a]
                * survey.StepSizes[a]
                / Differences.TargetDrop(survey.SurrogateValue);
            return Enumerable
                    .Range(0, 4)
                    .Max(k => survey.ValueAt(Differences.AxisStep(survey.StepSizes.Length, a, newton / Math.Pow(8, k))))
                - survey.Value;
        }

        return survey
            .Axes.Select((axis, a) => (axis.Name, Gain: double.IsFinite(survey.Gradient[a]) ? Gain(a) : 0))
            .Where(along => double.IsFinite(along.Gain))
            .DefaultIfEmpty(("", 0))
            .MaxBy(along => along.Item2);
    }

    /// <summary>The point from which gains are measured: that of the last step that was not on Q.</summary>
    private sealed record Mark(EmSchedule<TParams, TStats> Schedule, TParams Origin, double Floor, double Noise);
}
