namespace EmFunctional;

/// <summary>
/// Aitken's estimate of the progress still to come in one run. Under linear convergence, the progress in each window of
/// iterations is a fixed share of that in the one before, so what is left is the sum of a geometric series.
/// </summary>
/// <param name="tolerance">The progress that may be left.</param>
/// <param name="read">What is kept of each state.</param>
/// <param name="progress">An earlier reading, a later one and the latest state → the progress between them.</param>
/// <param name="roundingError">The progress that rounding alone could give.</param>
internal sealed class AitkenEstimate<TReading>(
    double tolerance,
    Func<IState, TReading> read,
    Func<TReading, TReading, IState, double> progress,
    Func<IState, double> roundingError
)
{
    /// <summary>
    /// A window grows with the run, and two of them cover its last quarter, where the rate has settled.
    /// </summary>
    private const int WindowsPerRun = 8;

    /// <summary>An accelerated run alternates long and short steps, so a window holds at least two.</summary>
    private const int ShortestWindow = 2;

    /// <summary>This bounds the readings that are kept, and how long a converged run goes on.</summary>
    private const int LongestWindow = 256;

    private readonly List<TReading> readings = [];
    private int statesSeen;

    public Status? Judge(IState state)
    {
        if (tolerance == 0 || state.Traits.HasFlag(CycleTraits.Provisional))
            return null;

        var window = Math.Clamp(statesSeen / WindowsPerRun, ShortestWindow, LongestWindow);
        Record(state);
        if (readings.Count <= window)
            return null;

        var recent = progress(readings[^(window + 1)], readings[^1], state);
        if (recent <= roundingError(state))
            return Status.Converged;
        if (recent >= tolerance || readings.Count <= 2 * window)
            return null;

        var earlier = progress(readings[^(2 * window + 1)], readings[^(window + 1)], state);
        var remaining = recent / (1 - recent / earlier);
        return recent < earlier && remaining < tolerance ? Status.Converged : null;
    }

    /// <summary>Only the last two windows are ever read, so older readings are dropped now and then.</summary>
    private void Record(IState state)
    {
        if (readings.Count > 4 * LongestWindow)
            readings.RemoveRange(0, 2 * LongestWindow);
        readings.Add(read(state));
        statesSeen++;
    }
}
