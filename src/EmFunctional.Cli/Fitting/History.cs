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
    /// The run that ended at the fit's objective, after the short run on the same data that it continued, if any.
    /// </summary>
    public IReadOnlyList<State<TParams>> LeadingTo(Fit<TParams> fit)
    {
        if (runs.Count == 0)
            return [];

        var winner = LastRunEndingNearest(fit.LogPosterior ?? fit.LogLikelihood);
        var opening = runs.FirstOrDefault(run => run != winner && Continues(winner, run)) ?? [];
        return [.. opening.Concat(winner).DistinctBy(state => state.Iteration)];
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
