namespace EmFunctional.Models;

/// <summary>What to know before trusting a fit of <see cref="StateSpace"/>.</summary>
internal static class StateSpaceWarnings
{
    /// <summary>The innovations are only rounding when that is more than this share of their deviation.</summary>
    private const double MostRounding = 1e-3;

    public static IEnumerable<Warning> Of(
        StateSpaceForm form,
        StateSpaceParameters p,
        Func<Expectation<StateSpaceStatistics>> estep
    )
    {
        if (!EmResult.Try<Expectation<StateSpaceStatistics>>(() => estep()).TryGet(out var expectation, out _))
            yield break;

        // The rounding of different steps adds up as noise does.
        var s = expectation.Statistics;
        if (expectation.Rounding > MostRounding * Math.Sqrt(s.Observations.Moments.Count))
            yield return Exact(form);
    }

    private static Warning Exact(StateSpaceForm form)
    {
        const string Message =
            "The model predicts the series to its last digits, so the likelihood rises without end as the variances "
            + "shrink.";
        return new(WarningKind.Infinite, Message) { Parameters = form.VarianceNames };
    }
}
