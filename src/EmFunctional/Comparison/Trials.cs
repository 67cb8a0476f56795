namespace EmFunctional;

/// <summary>Makes the runs of a comparison, all under the same conditions.</summary>
internal sealed class Trials<TParams, TStats>(
    Model<TParams, TStats> model,
    Stop stop,
    Seed seed,
    Func<TimeSpan>? clock,
    CancellationToken cancellation
)
{
    /// <summary>The schedules take turns at each start, so that a change in the machine's speed touches all.</summary>
    public ScheduleComparison<TParams> Compare(
        EmSchedule<TParams, TStats>[] schedules,
        Either<EmError, TParams>[] starts
    )
    {
        var counter = new StepCounter(model.Pieces.Progress, "runs", (double)starts.Length * schedules.Length);
        var byStart = Array.ConvertAll(starts, start =>
            Array.ConvertAll(schedules, schedule => counter.After(Try(schedule, start)))
        );

        var best = byStart.SelectMany(runs => runs).Where(run => run.IsIntact).MaxBy(run => run.Fit!.Objective);
        ComparedSchedule<TParams> Row(EmSchedule<TParams, TStats> schedule, int index) =>
            new(schedule.ToString(), [.. byStart.Select(runs => runs[index].MeasuredAgainst(best?.Fit))]);

        return new([.. schedules.Select(Row)], isTimed: clock is not null);
    }

    private ComparedRun<TParams> Try(EmSchedule<TParams, TStats> schedule, Either<EmError, TParams> start)
    {
        var outcome = EmResult.Try(() => start.Bind(point => Prepare(schedule, point)).Map(RunToTheEnd));
        return outcome.IfLeft(refusal => new ComparedRun<TParams>(refusal));
    }

    private Either<EmError, Run<TParams, TStats>> Prepare(EmSchedule<TParams, TStats> schedule, TParams start)
    {
        if (cancellation.IsCancellationRequested)
            return new EmError.Cancelled();
        if (!model.CreateRun(start, schedule, seed, cancellation).TryGet(out var run, out var error))
            return error;

        // A schedule that never updates some parameter solves a smaller problem, and would seem to converge quickly.
        if (run.Info.Warnings is [var neverUpdated, ..])
            return new EmError.InvalidSchedule(neverUpdated.Message);
        if (stop.Lacks(run.Info) is { } missing)
            return missing;
        return run;
    }

    private ComparedRun<TParams> RunToTheEnd(Run<TParams, TStats> run)
    {
        var curve = new ThinnedCurve<TParams>();

        var began = clock?.Invoke();
        foreach (var state in run.Until(stop))
            curve.Record(state);
        var time = clock?.Invoke() - began;

        // A frozen run has only seemed to converge. What it costs to find that out is not the schedule's.
        var last = Freeze.Judged(model, run.Start.Parameters, curve.Last, seed, cancellation) with
        {
            ESteps = curve.Last.ESteps,
        };
        return new(model.Scored(last).ToFit(), time, curve.Points);
    }
}
