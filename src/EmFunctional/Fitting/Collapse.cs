namespace EmFunctional;

/// <summary>
/// Finds a run that has settled only because a variance has shrunk to its rounding error. A model that does not check
/// for that would otherwise be reported as converged, on a likelihood with no maximum.
/// </summary>
internal static class Collapse
{
    /// <summary>A positive value is tested when it has fallen below this share of its start.</summary>
    private const double VanishedShare = 1e-8;

    /// <summary>Each test costs a pass, so only the values that have fallen furthest get one.</summary>
    private const int MostTests = 4;

    /// <summary>
    /// Halving a collapsed variance gains ½ log 2 for each row on it, and on a mere boundary nothing.
    /// </summary>
    private const double MarkedGain = 0.01;

    /// <summary>The fit, ended as degenerate if the objective still rises when a vanished value is halved.</summary>
    public static Fit<TParams> EndIfCollapsed<TParams, TStats>(Model<TParams, TStats> model, Attempt<TParams> attempt)
    {
        var fit = attempt.Fit;
        if (!fit.Converged || RunEnd<TParams, TStats>.Of(model, attempt) is not { } end)
            return fit;

        foreach (var index in VanishedValues(end).Take(MostTests))
        {
            var halved = end.Values.ToArray();
            halved[index] /= 2;
            var objective = model.Coordinates.FromValues(fit.Parameters, halved).Bind(model.ObjectiveAt);
            fit = fit.ChargedWith(eSteps: 1);

            var gain = objective.IfLeft(end.Objective) - end.Objective;
            if (gain < MarkedGain)
                continue;

            var name = model.Coordinates.Names(fit.Parameters)[index];
            return fit.EndedAs(Status.Degenerate, Collapsed(name, end.Values[index]));
        }
        return fit;
    }

    private static IEnumerable<int> VanishedValues<TParams, TStats>(RunEnd<TParams, TStats> end) =>
        from index in end.FreeIndices
        let value = end.Values[index]
        let start = end.StartValues[index]
        where end.Constraints[index] == Constraint.Positive && value > 0 && value < VanishedShare * start
        orderby value / start
        select index;

    private static EmError Collapsed(string name, double value)
    {
        var cause = $"{name} has collapsed to {Text.Number(value)}, and the likelihood goes on rising as it shrinks.";
        return new EmError.Degenerate(cause).WithRemedies(Remedy.UsePrior, new("use other starts"));
    }
}
