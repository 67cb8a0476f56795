namespace EmFunctional.Cli;

/// <summary>The states of every run of a fit, from which those that led to its result are picked.</summary>
internal sealed class History<TParams>
{
    private readonly List<List<State<TParams>>> runs = [];

    public void Add(State<TParams> state)
    {
        // Only the last state of a run has a status.
        var beginsRun = runs.Count == 0 || runs[^1][^1].Status is not null;
        if (beginsRun)
            runs.Add([]);

        runs[^1].Add(state);
    }

    /// <summary>
    /// The run that ended at the fit's objective, after the runs on the same data that it continued.
    /// </summary>
    public IReadOnlyList<State<TParams>> LeadingTo(Fit<TParams> fit)
    {
        if (runs.Count == 0)
            return [];

        var path = LastRunEndingNearest(fit.LogPosterior ?? fit.LogLikelihood);
        foreach (var earlier in runs.TakeWhile(run => run != path).Reverse().ToArray())
        {
            if (Continues(path, earlier) || FollowsVerdictOn(path, earlier))
                path = [.. earlier, .. path];
        }
        return [.. path.DistinctBy(state => state.Iteration)];
    }

    /// <summary>
    /// The verdict's move counts as an iteration. It is made from the best run that ended just before.
    /// </summary>
    private bool FollowsVerdictOn(List<State<TParams>> later, List<State<TParams>> earlier)
    {
        bool MayPrecede(List<State<TParams>> run) =>
            run[^1].Iteration == later[0].Iteration - 1 && run[^1].ESteps < later[0].ESteps;
        var isContinued = runs.Any(run => run[^1] != later[^1] && Continues(later, run));
        return !isContinued && runs.Where(MayPrecede).MaxBy(run => run[^1].Objective) == earlier;
    }

    /// <summary>Whether the later run begins where the earlier one ended.</summary>
    private static bool Continues(List<State<TParams>> later, List<State<TParams>> earlier)
    {
        var beginning = later[0];
        var end = earlier[^1];
        return beginning.Iteration > 0
            && end.Objective == beginning.Objective
            && Equals(end.Parameters, beginning.Parameters);
    }

    private List<State<TParams>> LastRunEndingNearest(double? objective)
    {
        double Distance(List<State<TParams>> run)
        {
            var difference = run[^1].Objective - objective;
            return difference is null ? double.MaxValue : Math.Abs(difference.Value);
        }

        return Enumerable.Reverse(runs).MinBy(Distance)!;
    }
}
