namespace EmFunctional;

/// <summary>
/// Finds a run that has settled only because a variance has shrunk to its rounding error. A model that does not check
/// for that would otherwise be reported as converged, on a likelihood with no maximum.
/// </summary>
internal static class Collapse
{
    /// <summary>A positive value is tested when it has fallen below this share of its start.</summary>
    private const double VanishedShare = 1e-8;

    /// <summary>The same for a variance given the other columns, at which rounding stops a run sooner.</summary>
    private const double FlattenedShare = 1e-6;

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
        return fit.Last.RoundingError > States.NotableRoundingError ? EndIfFlattened(model, fit, end) : fit;
    }

    /// <summary>
    /// A covariance can flatten onto the few rows that have all its columns. Rounding then stops the run long before
    /// the matrix is singular. What it costs to double the thinnest variance shows how many rows that variance rests
    /// on.
    /// </summary>
    private static Fit<TParams> EndIfFlattened<TParams, TStats>(
        Model<TParams, TStats> model,
        Fit<TParams> fit,
        RunEnd<TParams, TStats> end
    )
    {
        foreach (var (index, block) in end.Blocks.Index())
        {
            if (block.Source is not Covariance sigma || end.StartBlocks[index].Source is not Covariance start)
                continue;

            var thinnest = Enumerable.Range(0, sigma.Dimension).MinBy(j => sigma.Cholesky[j, j] / start.Cholesky[j, j]);
            var variance = Math.Pow(sigma.Cholesky[thinnest, thinnest], 2);
            if (!(variance < FlattenedShare * Math.Pow(start.Cholesky[thinnest, thinnest], 2)))
                continue;

            var offset = end.Blocks.Take(index).Sum(earlier => earlier.Values.Count);
            var entry = offset + LowerTriangle.Index(thinnest, thinnest);
            var objective = end.WithValue(entry, end.Values[entry] + variance).Bind(model.ObjectiveAt);
            fit = fit.ChargedWith(eSteps: 1);

            // On a mere boundary it costs nothing. Any d rows lie on a plane, and each costs at most ½ log 2.
            var cost = Math.Abs(end.Objective - objective.IfLeft(end.Objective));
            if (end.Movable[entry] && cost > MarkedGain && cost < (sigma.Dimension + 1) * Math.Log(2) / 2)
                return fit.EndedAs(Status.Degenerate, Flattened(block.Name));
        }
        return fit;
    }

    private static EmError Flattened(string name)
    {
        var cause =
            $"{name} has become nearly singular on the strength of a few rows, so the likelihood has no maximum.";
        return new EmError.Degenerate(cause).WithRemedies(Remedy.UsePrior, new("use fewer columns"));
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
