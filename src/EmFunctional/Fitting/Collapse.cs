namespace EmFunctional;

/// <summary>
/// Finds a run that has settled only because a variance has shrunk to its rounding error. A model that does not check for that would
/// otherwise be reported as converged, on a likelihood with no maximum.
/// </summary>
internal static class Collapse
{
    /// <summary>A positive value is suspect below this share of its start.</summary>
    private const double Suspect = 1e-8;

    /// <summary>Each suspect costs a pass.</summary>
    private const int MostTried = 4;

    /// <summary>The fit, ended as degenerate if the objective still rises markedly when such a value is halved. On a mere boundary it is flat.</summary>
    public static Fit<TParams> Checked<TParams, TStats>(Model<TParams, TStats> model, TParams start, Fit<TParams> fit)
    {
        if (
            !fit.Converged
            || fit.Objective is not { } top
            || fit.Last.Traits != CycleTraits.None
            || !model.Has(Piece.Coordinates)
        )
            return fit;
        var (blocks, first) = (model.Coordinates.Blocks(fit.Parameters), model.Coordinates.Values(start));
        var (values, movable) = (blocks.Values(), model.Movable(fit.Parameters, []));
        if (first.Count != values.Count)
            return fit;
        var positive = blocks
            .SelectMany(block => Enumerable.Repeat(block.Constraint == Constraint.Positive, block.Values.Count))
            .ToArray();
        var suspects = Enumerable
            .Range(0, values.Count)
            .Where(i => positive[i] && movable[i] && values[i] > 0 && values[i] < Suspect * first[i])
            .OrderBy(i => values[i] / first[i]);

        var last = fit.Last;
        foreach (var i in suspects.Take(MostTried))
        {
            last = last with { ESteps = last.ESteps + 1 };
            var height = model
                .Coordinates.FromValues(
                    fit.Parameters,
                    RealVector.Generate(values.Count, j => j == i ? values[j] / 2 : values[j])
                )
                .Bind(model.ObjectiveAt)
                .IfLeft(top);
            if (height - top < 0.01)
                continue;
            var failure = new EmError.Degenerate(
                $"{model.Coordinates.Names(fit.Parameters)[i]} has collapsed to {Text.Number(values[i])}, and the likelihood goes on rising as it shrinks."
            ).WithRemedies(Remedy.UsePrior, new("use other starts"));
            return fit with { Last = last with { Status = Status.Degenerate, Failure = failure } };
        }
        return fit with { Last = last };
    }
}
