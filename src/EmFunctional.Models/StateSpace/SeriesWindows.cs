namespace EmFunctional.Models;

/// <summary>
/// The E-step of a long series, in windows that share out among the threads and need little memory. Two
/// neighbours overlap in a seam, which is then smoothed alone and taken away:
/// <code>
/// sums(0 to n) = sums(0 to b) + sums(a to n) − sums(a to b)      for a seam from a to b
/// </code>
/// The seam lacks the past just as the later window does, and the future just as the earlier one does, so those errors
/// cancel. That is exact to rounding if the filter forgets its start within the seam, and no cut is made elsewhere.
/// </summary>
internal static class SeriesWindows
{
    /// <summary>A level whose variance is 0.002 of the noise's forgets its start in this many steps.</summary>
    private const int SeamLength = 1024;

    /// <summary>The seams then add at most an eighth to the work.</summary>
    private const int ShortestWindow = 16 * SeamLength;

    /// <summary>Enough to keep many cores busy.</summary>
    private const int MostWindows = 32;

    /// <param name="p">The parameters.</param>
    /// <param name="series">The whole series.</param>
    /// <param name="estepOf">The E-step of a part, as if it were a series of its own.</param>
    /// <param name="threads">The most threads to use.</param>
    public static Expectation<StateSpaceStatistics> Estep(
        StateSpaceParameters p,
        Series series,
        Func<Series, Expectation<StateSpaceStatistics>> estepOf,
        int threads
    )
    {
        int[] cuts = [0, .. Cuts(p, series), series.Length];
        Expectation<StateSpaceStatistics> OfWindow(int from, int to)
        {
            var window = series[cuts[from]..Math.Min(cuts[to] + SeamLength, series.Length)];
            var sums = estepOf(window);
            return from == 0 ? sums : Expectation.Merge(sums, Negated(estepOf(window[..SeamLength])));
        }

        return Chunks.Fold(cuts.Length - 1, workPerRow: double.PositiveInfinity, OfWindow, Expectation.Merge, threads);
    }

    /// <summary>
    /// Where the seams begin. A start that is neither diffuse nor stationary may be far from a later state, and the
    /// squares that cancel would then be too large.
    /// </summary>
    private static IEnumerable<int> Cuts(StateSpaceParameters p, Series series)
    {
        var windows = 1 << int.Log2(Math.Min(series.Length / ShortestWindow, MostWindows));
        if (windows == 1)
            yield break;

        var first = FirstState.Of(p);
        for (var window = 1; window < windows && (first is null || p.StartsStationary); window++)
        {
            var cut = series.Length / windows * window;
            using var seam = new SeriesPass(p, series.Slice(cut, SeamLength), first);
            if (seam.Kalman.InformationOnStart(new double[p.States * p.States]) < SeamLength)
                yield return cut;
        }
    }

    private static Expectation<StateSpaceStatistics> Negated(Expectation<StateSpaceStatistics> sums) =>
        Expectation.Of(sums.Statistics.Scale(-1), -sums.LogLikelihood!.Value, sums.Rounding);
}
