namespace EmFunctional;

// The law on where a run ends.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// A case that has not converged in this many accelerated cycles is discarded, to bound its cost.
    /// </summary>
    private const int MostIterations = 500;

    /// <summary>
    /// A run stops with about 1e-10 left to gain, so a move that gains more than this shows a mistake.
    /// </summary>
    private const double NegligibleGain = 1e-6;

    /// <summary>A positive parameter below this share of its starting value is taken to be heading for zero.</summary>
    private const double VanishedShare = 1e-4;

    /// <summary>EM slows down near a zero variance, so that there right steps may leave this much to gain.</summary>
    private const double NegligibleGainAtBoundary = 1e-3;

    /// <summary>Where the schedule settles, no move of a parameter raises the objective.</summary>
    private Finding FixedPoint()
    {
        const string Cause =
            "The steps settle somewhere other than a maximum, so one of them, or the log-likelihood, "
            + "is of another model.";

        var fit = RunToFixedPoint();
        if (fit.Failure is EmError.Decreased fall)
        {
            var fell = $"fell from {Number(fall.Before)} to {Number(fall.After)}";
            return new Finding.Broken(
                $"On the way to a fixed point, the {ObjectiveName} {fell}.",
                fit.Parameters,
                Cause
            );
        }

        var estimate = fit.RequireConverged().OrThrow().Parameters;
        var best = AxisGain.Largest(ObjectiveAround(estimate), estimate);
        var atBoundary = HasVanishedValue(estimate);
        var objective = ObjectiveOrNaN(estimate);
        if (best.Gain <= NegligibleGain + Rounding.ErrorBound(objective, fit.Last.RoundingError))
            return Finding.Fine;

        if (atBoundary && best.Gain < NegligibleGainAtBoundary)
        {
            return new Finding.Discarded(
                "A variance has all but vanished, and there even right steps stop just short of the maximum."
            );
        }

        var what =
            $"At the fixed point the {ObjectiveName} is {Number(objective)}; "
            + $"moving {best.Name} raises it to {Number(objective + best.Gain)}.";
        return new Finding.Broken(what, estimate, Cause);
    }

    private Fit<TParams> RunToFixedPoint() =>
        model.Fit(NewStart(), Cycle.Accelerate(), Stop.Converged() | Stop.After(MostIterations)).OrThrow();

    /// <summary>The objective as its own surrogate, so that its gradient does not depend on Q being right.</summary>
    private ObjectiveFunction<TParams> ObjectiveAround(TParams origin) =>
        new(model.Coordinates, model.Movable(origin, []), ObjectiveOrNaN, _ => ObjectiveOrNaN);

    /// <summary>Whether some positive parameter, such as a variance, has fallen almost to zero.</summary>
    private bool HasVanishedValue(TParams estimate)
    {
        var startValues = model.Coordinates.Values(NewStart());
        var entries =
            from block in model.Coordinates.Blocks(estimate)
            from value in block.Values
            select (Value: value, IsPositive: block.Constraint == Constraint.Positive);
        return entries.Where((entry, i) => entry.Value < VanishedShare * startValues[i] && entry.IsPositive).Any();
    }
}
