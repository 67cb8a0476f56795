namespace EmFunctional.Models;

/// <summary>How a fit stands in a choice among models, apart from its score.</summary>
internal static class Standing
{
    /// <summary>A fit gets this many iterations before it can be given up.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>After those, its score is looked at once in this many iterations.</summary>
    private const int IterationsBetweenChecks = 50;

    /// <summary>It is given up if its score then trails the best so far by more than this.</summary>
    private const double HopelessGap = 10;

    /// <summary>
    /// Zero for a fit that converged with no spurious component. One that was cut short comes next, then a spurious
    /// one, and last one that broke down.
    /// </summary>
    public static int Flaws<TParams>(this Fit<TParams> fit) =>
        fit.Status switch
        {
            not (Status.Converged or Status.IterationLimit or Status.Cancelled) => 3,
            _ when fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious) => 2,
            Status.Converged => 0,
            _ => 1,
        };

    /// <summary>Gives up a long run that is still well behind the best score of the other models.</summary>
    public static Stop StopWhenHopeless<TParams, TStats>(
        Model<TParams, TStats> model,
        Criterion criterion,
        double rows,
        double bestScore
    )
    {
        bool IsHopeless(State<TParams> state)
        {
            if (state.Iteration < IterationsOfGrace || state.Iteration % IterationsBetweenChecks != 0)
                return false;

            // BIC stands in for ICL, which is never smaller and would take a pass.
            var soFar = new[] { state }.ToFit();
            var score = criterion == Criterion.Aic || rows <= 1 ? model.Aic(soFar) : model.Bic(soFar, rows);
            return score > bestScore + HopelessGap;
        }

        return Stop.When<TParams>(IsHopeless, Status.IterationLimit, "hopeless");
    }
}
