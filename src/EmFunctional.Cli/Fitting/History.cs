namespace EmFunctional.Cli;

/// <summary>The states of every run of a fit, from which those that led to its result are picked.</summary>
internal sealed class History<TParams>
{
    private const int MostValues = 1000;

    private readonly List<List<State<TParams>>> runs = [];

    public static void Write(TextWriter writer, IReadOnlyList<State<TParams>> states, Coordinates<TParams> coordinates)
    {
        var few = states.Count > 0 && coordinates.Values(states[0].Parameters).Count <= MostValues;
        var prior = states.Any(state => state.LogPosterior is not null);
        Csv.WriteRow(
            writer,
            [
                "iteration",
                "logLikelihood",
                .. prior ? ["logPosterior"] : Array.Empty<string>(),
                "eSteps",
                .. few ? coordinates.Names(states[0].Parameters) : [],
            ]
        );
        var (before, last) = (0, 0);
        foreach (var state in states)
        {
            // The continued run counts its passes from zero again.
            if (state.ESteps <= last)
                before += last;
            last = state.ESteps;
            Csv.WriteRow(
                writer,
                [
                    state.Iteration,
                    state.LogLikelihood,
                    .. prior ? [state.LogPosterior] : Array.Empty<object?>(),
                    before + last,
                    .. few ? coordinates.Values(state.Parameters) : [],
                ]
            );
        }
    }

    public void Add(State<TParams> state)
    {
        if (runs.Count == 0 || runs[^1][^1].Status is not null)
            runs.Add([]);
        runs[^1].Add(state);
    }

    /// <summary>The run that ended at the fit's objective, after the short run on the same data that it continued, if any.</summary>
    public IReadOnlyList<State<TParams>> LeadingTo(Fit<TParams> fit)
    {
        if (runs.Count == 0)
            return [];
        var winner = Enumerable
            .Reverse(runs)
            .MinBy(run => Math.Abs(run[^1].Objective - (fit.LogPosterior ?? fit.LogLikelihood) ?? double.MaxValue))!;
        var opening = runs.FirstOrDefault(run =>
            run != winner
            && winner[0].Iteration > 0
            && run[^1].Objective == winner[0].Objective
            && Equals(run[^1].Parameters, winner[0].Parameters)
        );
        return [.. (opening ?? []).Concat(winner).DistinctBy(state => state.Iteration)];
    }
}
