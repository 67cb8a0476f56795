namespace EmFunctional;

/// <summary>Finds the parameters that have run into a boundary, where no standard error exists.</summary>
internal static class Boundaries
{
    /// <summary>
    /// A smaller fall in the objective is about a thousandth of a standard error, and counts as none.
    /// </summary>
    private const double NegligibleFall = 1e-6;

    /// <summary>The bound on rounding is generous, and this many times what is likely.</summary>
    private const double BoundOverLikelyError = 100;

    /// <summary>A larger fall is beyond doubt.</summary>
    private const double ClearFall = 1e-3;

    /// <summary>Steps in a log or a logit double this many times, to 512, which spans the range of a double.</summary>
    private const int MostDoublings = 10;

    /// <summary>The positive parameters that are free to move and are exactly zero.</summary>
    public static IEnumerable<string> ExactZeros(IReadOnlyList<Block> blocks, bool[] movable)
    {
        var values = blocks.Values();
        var constraints = blocks.Constraints();
        bool IsZero(int index) => movable[index] && constraints[index] == Constraint.Positive && values[index] == 0;
        return blocks.SelectMany(block => block.Names).Where((_, index) => IsZero(index));
    }

    /// <summary>
    /// EM only creeps up to a boundary, so being at one is judged from the objective: going further towards it costs
    /// nothing, while going back does. A covariance that is on its boundary is so as a whole.
    /// </summary>
    public static IEnumerable<string> Approached<TParams>(
        FreeCoordinates<TParams> free,
        Func<TParams, double> objective
    )
    {
        var top = objective(free.Origin);
        var negligible = NegligibleFall + Rounding.ErrorBound(top) / BoundOverLikelyError;

        var axes = free.Axes.Where((axis, index) => axis.Bounded && SidesOf(axis).Any(side => IsAt(index, side)));
        return axes.SelectMany(axis => IsOfCovariance(axis) ? axis.Block.Names : [axis.Name]).Distinct();

        bool IsAt(int axis, int side)
        {
            if (!IsFlatTowards(axis, side) || !FallsTowards(axis, -side))
                return false;

            // Far along its axis a covariance is numerically singular, and a fall there means nothing.
            return IsOfCovariance(free.Axes[axis]) || !FallsTowards(axis, side);
        }

        bool IsFlatTowards(int axis, int side)
        {
            var moved = free.MoveAlong(axis, side);
            return moved.IsLeft || top - objective.ValueAt(moved) < negligible;
        }

        bool FallsTowards(int axis, int side)
        {
            var points = Enumerable
                .Range(0, MostDoublings)
                .Select(doubling => free.MoveAlong(axis, side * (1 << doubling)));
            return points.TakeWhile(moved => moved.IsRight).Any(moved => top - objective.ValueAt(moved) > ClearFall);
        }
    }

    /// <summary>The known warnings and one for the parameters found, which takes in the engine's general one.</summary>
    public static Warning[] AddTo(Warning[] known, ValueList<string> found)
    {
        if (found.Count == 0)
            return known;

        var general = known.FirstOrDefault(warning => warning == Warning.OnBoundary(warning.Parameters));
        var joint = Warning.OnBoundary([.. general?.Parameters ?? [], .. found]);
        return [.. known.Where(warning => warning != general), joint];
    }

    /// <summary>The directions along an axis in which a boundary lies. Infinity is one for a positive value.</summary>
    private static int[] SidesOf(Axis axis) =>
        axis.Block.Constraint is Constraint.Positive or Constraint.Probability ? [-1, 1] : [-1];

    private static bool IsOfCovariance(Axis axis) => axis.Block.Constraint == Constraint.Covariance;
}
