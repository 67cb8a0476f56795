namespace EmFunctional;

/// <summary>
/// A lasso penalty or an absolute error gives the objective ridges with a sharp crest. Steps that take it for smooth
/// stall against them, and no slope says so.
/// </summary>
internal static class Kinks
{
    /// <summary>A stalled run may be this far from a crest, as a share of each value or of one.</summary>
    private static readonly double[] Distances = [1e-6, 1e-4, 1e-3, 1e-2, 1e-1, 1];

    /// <summary>Whether a prior of the user's own has a kink near a point, in some of the marked values.</summary>
    public static bool InPrior<TParams, TStats>(Model<TParams, TStats> model, TParams point, bool[] movable) =>
        model.Prior is { } prior
        && prior.Terms.Any(term => term.MayHaveKinks)
        && AreNear(model.LogPrior, model.Coordinates, point, movable, mostBend: double.PositiveInfinity);

    /// <summary>The same for the objective. Beyond a standard error, a smooth likelihood may be straight too.</summary>
    public static bool InObjective<TParams, TStats>(Terrain<TParams, TStats> terrain, TParams point, bool[] movable) =>
        AreNear(parameters => terrain.At(parameters).Height, terrain.Coordinates, point, movable, mostBend: 1);

    /// <summary>The test is along one random line through the real values.</summary>
    private static bool AreNear<TParams>(
        Func<TParams, double> function,
        Coordinates<TParams> coordinates,
        TParams point,
        bool[] movable,
        double mostBend
    )
    {
        var blocks = coordinates.Blocks(point);
        var constraints = blocks.Constraints();
        var magnitudes = blocks.Magnitudes();
        var line = Nudge
            .Signs(movable.Length, seed: default)
            .Select(
                (sign, i) => movable[i] && constraints[i] == Constraint.Real ? sign * Math.Max(magnitudes[i], 1) : 0
            )
            .ToRealVector();

        var top = function(point);
        double Bend(double step) =>
            2 * top
            - function.ValueAt(coordinates.FromValues(point, blocks.Values() + step * line))
            - function.ValueAt(coordinates.FromValues(point, blocks.Values() - step * line));

        // Twice a step bends twice as much across a kink, and four times as much where there is none.
        var bends = Distances.Select(step => (Step: step, Bend: Bend(step))).TakeWhile(one => one.Bend < mostBend);
        return line.Any(entry => entry != 0)
            && bends.Any(one => one.Bend > Rounding.ErrorBound(top) && Bend(2 * one.Step) < 3 * one.Bend);
    }
}
