namespace EmFunctional;

/// <summary>
/// Makes a step that was derived without holds or a prior respect them. Putting held values back is not enough: the
/// variance about a held mean is not the variance about the estimated one. So the step's answer only starts a numerical
/// maximisation of Q, which returns at once where that answer is already right.
/// </summary>
internal static class ConstrainedStep
{
    /// <summary>A step that names no parameters may update them all.</summary>
    public static readonly ValueList<string> AllParameters = [];

    /// <summary>Whether the M-step cannot be used as it is, and there is no Q to maximise in its place.</summary>
    public static bool NeedsQ<TParams, TStats>(Model<TParams, TStats> model)
    {
        var hasUnderivedPrior = model.Prior is not null && model.Pieces.ClosedForm is null;
        return !model.Has(Piece.Q) && (hasUnderivedPrior || !model.Pieces.Holds.IsEmpty);
    }

    /// <summary>
    /// Whether a hold, or a prior that the step does not know, bears on the parameters that it updates.
    /// </summary>
    public static bool Binds<TParams, TStats>(
        Model<TParams, TStats> model,
        ValueList<string> updates,
        bool knowsPrior,
        TParams parameters
    )
    {
        var unknownPrior = knowsPrior ? null : model.Prior;
        if (unknownPrior is null && model.Pieces.Holds.IsEmpty)
            return false;

        var eitherCoversAll = updates.Count == 0 || unknownPrior?.Parameters is { Count: 0 };
        if (eitherCoversAll)
            return true;

        // An implied block may depend on any parameter.
        if (
            unknownPrior is not null
            && model.Coordinates.Implied(parameters).Selected(unknownPrior.Parameters).Contains(true)
        )
            return true;

        ValueList<string> constrained = [.. model.Pieces.Holds.Selectors, .. unknownPrior?.Parameters ?? []];
        return model.Coordinates.Blocks(parameters).Overlap(updates, constrained);
    }

    /// <summary>The step's own answer where nothing binds it, and otherwise the numerical maximum of Q.</summary>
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
            if (step is not null && !Binds(model, updates, knowsPrior, current))
                return step(statistics, current);
            return MaximizeNumerically(model, step, updates, statistics, current);
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            return failure;
        }
    }

    /// <summary>The next parameters, with the held values of the current ones.</summary>
    public static Either<EmError, TParams> RestoreHeld<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams next,
        TParams current
    )
    {
        if (model.Pieces.Holds.IsEmpty)
            return next;

        var blocks = model.Coordinates.Blocks(current);
        var held = blocks.Selected(model.Pieces.Holds.Selectors);
        return Holds.Overwrite(model.Coordinates, next, blocks.Values().AsSpan(), held);
    }

    private static Either<EmError, TParams> MaximizeNumerically<TParams, TStats>(
        Model<TParams, TStats> model,
        Func<TStats, TParams, Either<EmError, TParams>>? step,
        ValueList<string> updates,
        TStats statistics,
        TParams current
    )
    {
        if (model.Lacks("A numerical M-step", Piece.Coordinates) is { } noCoordinates)
            return noCoordinates;

        var q = model.QFunction(statistics, current, updates);
        if (!q.Movable.Contains(true))
            return current;

        var method = step is null ? "A numerical M-step" : "A step under a prior or with parameters held";
        if (model.Lacks(method, Piece.Q) is { } noQ)
            return noQ;
        if (Penalty.In(model.Prior) is { Length: > 0 } penalties)
            return ProximalNewton.Maximize(q, penalties, current);
        if (step is null)
            return model.Pieces.TermsOfQ is { } terms
                ? MaximizeTermByTerm(model, terms, q.Movable, statistics, current)
                : DampedNewton.Maximize(q, current);

        var unconstrained = EmResult.Try(() => step(statistics, current));
        var guess = unconstrained.Bind(next => RestoreHeld(model, next, current)).IfLeft(current);
        return DampedNewton.Correct(q, IsBetterStart(guess, current, q, model.Prior) ? guess : current);
    }

    /// <summary>
    /// Terms that share no parameter are maximised apart, so that the work grows only with their number.
    /// </summary>
    private static TParams MaximizeTermByTerm<TParams, TStats>(
        Model<TParams, TStats> model,
        TermsOfQ<TParams, TStats> terms,
        bool[] movable,
        TStats statistics,
        TParams current
    )
    {
        var places = terms.Places(model.Coordinates.Blocks(current));
        foreach (var (term, indices) in places.Index())
        {
            var own = new bool[movable.Length];
            foreach (var index in indices)
                own[index] = movable[index];

            // A tie brings other terms with it.
            var number = term;
            Func<TParams, double> q = model.Coordinates.HasTies
                ? parameters => model.Q(statistics, parameters)
                : parameters => terms.Term(statistics, parameters, number) + model.LogPrior(parameters);
            current = DampedNewton.Maximize(new(model.Coordinates, own, q, _ => q), current);
        }
        return current;
    }

    private static bool IsBetterStart<TParams>(
        TParams guess,
        TParams current,
        ObjectiveFunction<TParams> q,
        Prior? prior
    )
    {
        var currentValue = q.Value(current);
        var isNoLower = q.Value(guess) >= currentValue - Rounding.TypicalError(currentValue);

        // A value on its boundary has no axis and could never leave it, although a prior may call for that.
        bool KeepsEveryAxis() => q.CoordinatesAround(guess).Dimension == q.CoordinatesAround(current).Dimension;
        return isNoLower && (prior is null || KeepsEveryAxis());
    }
}
