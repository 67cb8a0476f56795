namespace EmFunctional;

// The law on fixed points, for a schedule that need not ascend. It must settle, and where EM would.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Two schedules that have converged agree to this share of each value's scale.</summary>
    private const double SameFixedPoint = 1e-4;

    /// <summary>
    /// A run that is on its way back to the maximum closes its gap to this share, in the second half of its time.
    /// </summary>
    private const double ShareOfGapLeft = 0.9;

    private Finding SettlesWhereEmDoes() => InSeveralCases(one => one.RunUnguarded());

    private Finding RunUnguarded()
    {
        var start = NewStart();
        var last = StatesFrom(start, Cycle, Stop.Converged())[^1];
        if (last.Status == Status.Converged)
            return StaysUnderEm(last);

        // Where the model's own cycle breaks down too, asking for its end discards the case.
        var maximum = End.Last;
        if (last.Failure is { } failure)
            return ScheduleIsWrong($"{Cycle} breaks down where {model.Schedule} does not: {failure}", start);
        return maximum.Status == Status.Converged ? ComesBackTo(maximum) : Finding.Fine;
    }

    /// <summary>
    /// A slow schedule is put at the maximum. Its first memory may throw it off, but it must then head back.
    /// </summary>
    private Finding ComesBackTo(State<TParams> maximum)
    {
        var states = StatesFrom(maximum.Parameters, Cycle, Stop.Converged());
        var last = states[^1];
        var gap = Shortfall(last, maximum);
        var isClosing =
            last.Status == Status.IterationLimit
            && gap < ShareOfGapLeft * Shortfall(states[states.Length / 2], maximum);
        if (gap <= SameFixedPoint || isClosing)
            return Finding.Fine;
        return ScheduleIsWrong(
            $"{Cycle} leaves the maximum, and goes to {Snapshot.Show(last.Parameters)}.",
            maximum.Parameters
        );
    }

    /// <summary>The end of a run is a fixed point of E-M too.</summary>
    private Finding StaysUnderEm(State<TParams> last)
    {
        if (!IsExact || last.Status != Status.Converged)
            return Finding.Fine;

        var next = EmMap(last.Parameters);
        var gainsNothing =
            model.Has(Piece.LogLikelihood)
            && ObjectiveOrNaN(next) - last.Objective.GetValueOrDefault(double.NaN) < NegligibleGain;
        if (gainsNothing || RelativeDistance(last.Parameters, next) <= SameFixedPoint)
            return Finding.Fine;
        return ScheduleIsWrong($"{Cycle} settles at a point that E-M moves to {Snapshot.Show(next)}.", last.Parameters);
    }

    private Finding.Broken ScheduleIsWrong(string what, TParams parameters)
    {
        const string Cause =
            "A step of the schedule is not of this model. In an E-step with a memory, look for statistics that are "
            + "never refreshed, or are counted twice.";
        return new(what, parameters, Cause, LikeliestIn(Cycle), ModelPart.Mstep);
    }
}
