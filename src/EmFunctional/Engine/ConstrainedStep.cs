namespace EmFunctional;

/// <summary>
/// Makes a step that was derived without holds or a prior respect them. Putting held values back is not enough: the variance about a
/// held mean is not the variance about the estimated one. So the step's answer only starts a numerical climb of Q, which returns at
/// once where that answer is already right.
/// </summary>
internal static class ConstrainedStep
{
    public static readonly ValueList<string> Everything = [];

    /// <summary>Whether the M-step cannot be used as it is, and there is no Q to climb.</summary>
    public static bool NeedsQ<TParams, TStats>(Model<TParams, TStats> model) =>
        !model.Has(Piece.Q)
        && (!model.Pieces.Holds.IsEmpty || (model.Prior is not null && model.Pieces.ClosedForm is null));

    /// <summary>Whether a hold, or a prior that the step does not know, bears on the parameters that it updates.</summary>
    public static bool Binds<TParams, TStats>(
        Model<TParams, TStats> model,
        ValueList<string> updates,
        bool knowsPrior,
        TParams parameters
    )
    {
        var prior = knowsPrior ? null : model.Prior;
        return (prior is not null || !model.Pieces.Holds.IsEmpty) && Overlaps(model, updates, prior, parameters);
    }

    private static bool Overlaps<TParams, TStats>(
        Model<TParams, TStats> model,
        ValueList<string> updates,
        Prior? prior,
        TParams parameters
    )
    {
        if (updates.Count == 0 || prior?.Parameters is { Count: 0 })
            return true;
        var blocks = model.Coordinates.Blocks(parameters);
        var bound = blocks.Selected([.. model.Pieces.Holds.Selectors, .. prior?.Parameters ?? []]);
        return blocks.Selected(updates).Where((updated, i) => updated && bound[i]).Any();
    }

    public static Either<EmError, TParams> Update<TParams, TStats>(
        Model<TParams, TStats> model,
        Func<TStats, TParams, Either<EmError, TParams>>? step,
        ValueList<string> updates,
        bool knowsPrior,
        TStats statistics,
        TParams current
    )
    {
        try
        {
            return step is not null && !Binds(model, updates, knowsPrior, current)
                ? step(statistics, current)
                : Numerically(model, step, updates, statistics, current);
        }
        catch (EmException thrown)
        {
            return thrown.Error;
        }
    }

    public static Either<EmError, TParams> Restore<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams next,
        TParams current
    ) =>
        model.Pieces.Holds.IsEmpty
            ? next
            : Holds.Overwrite(
                model.Coordinates,
                next,
                model.Coordinates.Values(current).AsSpan(),
                model.Coordinates.Blocks(current).Selected(model.Pieces.Holds.Selectors)
            );

    private static Either<EmError, TParams> Numerically<TParams, TStats>(
        Model<TParams, TStats> model,
        Func<TStats, TParams, Either<EmError, TParams>>? step,
        ValueList<string> updates,
        TStats statistics,
        TParams current
    )
    {
        if (model.Lacks("A numerical M-step", Piece.Coordinates) is { } missing)
            return missing;
        var landscape = model.QFunction(statistics, current, updates);
        if (!landscape.Movable.Contains(true))
            return current;
        if (
            model.Lacks(
                step is null ? "A numerical M-step" : "A step under a prior or with parameters held",
                Piece.Q
            ) is
            { } noQ
        )
            return noQ;
        var guess = step is null
            ? current
            : EmResult.Try(() => step(statistics, current)).Bind(next => Restore(model, next, current)).IfLeft(current);
        var here = landscape.Value(current);
        // A guess on the boundary could never leave it, which a prior may call for.
        var usable =
            landscape.Value(guess) >= here - Rounding.TypicalError(here)
            && (
                model.Prior is null
                || landscape.CoordinatesAround(guess).Dimension == landscape.CoordinatesAround(current).Dimension
            );
        return DampedNewton.Maximize(landscape, usable ? guess : current);
    }
}
