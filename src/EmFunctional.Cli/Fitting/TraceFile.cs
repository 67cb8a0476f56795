namespace EmFunctional.Cli;

/// <summary>The CSV file of --trace, with a row for each iteration.</summary>
internal static class TraceFile
{
    /// <summary>More parameters than this, as an image has, are left out so that the file stays small.</summary>
    private const int MostParameters = 1000;

    public static IEnumerable<IEnumerable<object?>> Rows<TParams>(
        IReadOnlyList<State<TParams>> states,
        Coordinates<TParams> coordinates
    )
    {
        var withParameters = states.Count > 0 && coordinates.Values(states[0].Parameters).Count <= MostParameters;
        var withPosterior = states.Any(state => state.LogPosterior is not null);

        List<object?> header = ["iteration", "logLikelihood"];
        if (withPosterior)
            header.Add("logPosterior");
        header.Add("eSteps");
        if (withParameters)
            header.AddRange(coordinates.Names(states[0].Parameters));
        yield return header;

        foreach (var state in states)
        {
            List<object?> row = [state.Iteration, state.LogLikelihood];
            if (withPosterior)
                row.Add(state.LogPosterior);
            row.Add(state.ESteps);
            if (withParameters)
                row.AddRange(coordinates.Values(state.Parameters).Cast<object?>());
            yield return row;
        }
    }
}
