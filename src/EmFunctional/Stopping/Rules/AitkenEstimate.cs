namespace EmFunctional;

/// <summary>
/// Aitken's estimate of the progress still to come. Under linear convergence, the progress in each window of iterations
/// is a fixed share of that in the one before, so what is left is the sum of a geometric series.
/// </summary>
/// <param name="Readings">What was kept of the latest states, from old to new.</param>
/// <param name="StatesSeen">How many states there have been.</param>
internal sealed record AitkenEstimate<TReading>(ValueList<TReading> Readings, int StatesSeen)
{
    public static readonly AitkenEstimate<TReading> Empty = new([], StatesSeen: 0);

    /// <summary>
    /// A window grows with the run, and two of them cover its last quarter, where the rate has settled.
    /// </summary>
    private const int WindowsPerRun = 8;

    /// <summary>An accelerated run alternates long and short steps, so a window holds at least two.</summary>
    private const int ShortestWindow = 2;

    /// <summary>This bounds the readings that are kept, and how long a converged run goes on.</summary>
    private const int LongestWindow = 256;

    private int Window => Math.Clamp((StatesSeen - 1) / WindowsPerRun, ShortestWindow, LongestWindow);

    /// <summary>Only the last two windows are ever read, and each may grow by one with the new reading.</summary>
    public AitkenEstimate<TReading> With(TReading reading) =>
        new(Readings.LastAnd(2 * (Window + 1), reading), StatesSeen + 1);

    /// <summary>Whether less than the tolerance is left.</summary>
    /// <param name="tolerance">The progress that may be left.</param>
    /// <param name="roundingError">The progress that rounding alone could give.</param>
    /// <param name="progress">An earlier reading and a later one → the progress between them.</param>
    public bool IsBelow(double tolerance, double roundingError, Func<TReading, TReading, double> progress)
    {
        var window = Window;
        if (Readings.Count <= window)
            return false;

        var recent = progress(Readings[^(window + 1)], Readings[^1]);
        if (recent <= roundingError)
            return true;
        if (recent >= tolerance || Readings.Count <= 2 * window)
            return false;

        var earlier = progress(Readings[^(2 * window + 1)], Readings[^(window + 1)]);
        var remaining = recent / (1 - recent / earlier);
        return recent < earlier && remaining < tolerance;
    }
}
