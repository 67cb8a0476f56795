namespace EmFunctional;

/// <summary>EM never lowers its objective, so a fall that rounding cannot explain is a failure.</summary>
internal static class Falls
{
    /// <summary>Cancellation in a step seldom costs more than this, a twentieth of a standard error.</summary>
    private const double LargestCancellation = 1e-3;

    /// <summary>A covariance is nearly singular when other columns explain all but a millionth of a variance.</summary>
    private const double NearlySingularInflation = 1e6;

    /// <summary>The rounding error allowed in a log-likelihood, before it is magnified by a covariance.</summary>
    private const double WellConditionedError = 1e-12;

    /// <summary>Whether the objective fell by more than rounding, in a cycle that promised to ascend.</summary>
    public static bool Between<TParams>(State<TParams> before, State<TParams> after)
    {
        var fall = before.ObjectiveOrNaN - after.ObjectiveOrNaN;
        var mustAscend = (after.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == 0;
        return fall > 0
            && mustAscend
            && fall
                > Rounding.ErrorBound(
                    before.ObjectiveOrNaN,
                    Math.Max(
                        before.RoundingError + before.ApproximationError,
                        after.RoundingError + after.ApproximationError
                    )
                );
    }

    /// <summary>The cause of a fall: a covariance that is collapsing, or else a mistake in some step.</summary>
    public static EmError Explain<TParams>(State<TParams> before, State<TParams> after, string schedule)
    {
        var fall = before.ObjectiveOrNaN - after.ObjectiveOrNaN;
        var blocks = before.Run.Coordinates?.Blocks(before.Parameters) ?? [];
        if (blocks.FirstOrDefault(block => RoundingInCovarianceExplains(fall, block)) is { } singular)
        {
            var collapse = $"{singular.Name} has become nearly singular, and the likelihood may have no maximum.";
            return new EmError.Degenerate(collapse).WithRemedies(Remedy.UsePrior);
        }

        var objective = after switch
        {
            { LowerBound: not null } => "lower bound",
            { LogPosterior: not null } => "log-posterior",
            _ => "log-likelihood",
        };
        var reason =
            fall < LargestCancellation
                ? "Some step does not match the likelihood, or loses digits, as raw sums far from zero do."
                : "Some step does not match the likelihood.";
        var cause =
            $"The {objective} fell by {Text.Number(fall)}, from {Text.Number(before.ObjectiveOrNaN)}, "
            + $"in iteration {after.Iteration} of {schedule}. {reason}";
        return new EmError.Decreased(cause, before.ObjectiveOrNaN, after.ObjectiveOrNaN).WithRemedies(Remedies(before));
    }

    /// <summary>
    /// What may mend steps that lead downhill. A tie that only the M-step knows looks just like a mistake.
    /// </summary>
    public static Remedy[] Remedies<TParams>(State<TParams> state) =>
        state.Run.Coordinates?.Blocks(state.Parameters).UndeclaredIndices().Any() == true
            ? [Remedy.CheckLaws, Remedy.DeclareTies]
            : [Remedy.CheckLaws];

    /// <summary>Inverting part of a covariance magnifies rounding by the square of its variance inflation.</summary>
    private static bool RoundingInCovarianceExplains(double fall, Block block)
    {
        if (block.Source is not Covariance sigma || sigma.Rank < sigma.Dimension)
            return false;

        var inflation = Enumerable.Range(0, sigma.Dimension).Max(j => sigma[j, j] * sigma.Precision[j, j]);
        return inflation > NearlySingularInflation && fall < WellConditionedError * inflation * inflation;
    }
}
