namespace EmFunctional.Models;

/// <summary>What to know before trusting a fit of <see cref="StateSpace"/>.</summary>
internal static class StateSpaceWarnings
{
    /// <summary>A direction of a covariance counts as zero when it explains less than this many values.</summary>
    private const double NegligibleValues = 1e-5;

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

        // Separate variances need no such test, because the engine finds those that are zero.
        foreach (var block in form.Variances.Where(block => !block.Shocks.IsDiagonal))
        {
            if (block.ExplainsLessThan(NegligibleValues, p, s[block.Equation]))
                yield return OnBoundary(block.Name);
        }
    }

    private static Warning Exact(StateSpaceForm form)
    {
        const string Message =
            "The model predicts the series to its last digits, so the likelihood rises without end as the variances "
            + "shrink.";
        return new(WarningKind.Infinite, Message) { Parameters = form.VarianceNames };
    }

    private static Warning OnBoundary(string name)
    {
        var message =
            $"{name} is on the boundary: a variance is zero or some disturbances are collinear. It has no standard "
            + "errors.";
        return new(WarningKind.Boundary, message) { Parameters = [name] };
    }
}
