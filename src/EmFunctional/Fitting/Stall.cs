namespace EmFunctional;

/// <summary>
/// Near a boundary almost all the information is missing, so EM can stand still far from the maximum, and no rule that sees only the
/// run can tell. The suspects are the values that have not left their start, and those that have fallen far below it.
/// </summary>
internal static class Stall
{
    private const double Share = 1e-3;

    /// <summary>A sound suspect costs one pass.</summary>
    private const int MostTried = 4;

    private const int MostMoves = 30;

    /// <summary>The shortest move, in e-folds.</summary>
    private const double Stride = 2;

    /// <summary>A smaller gain is about a thousandth of a standard error.</summary>
    private const double Worthwhile = 1e-6;

    /// <summary>Parameters that are better than the fit's for moving one suspect away from its boundary, if there are any, and the passes spent.</summary>
    public static (Option<TParams> Better, int Passes) Probe<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams start,
        Fit<TParams> fit,
        double slack
    )
    {
        if (
            !fit.Converged
            || fit.Objective is not { } top
            || fit.Last.Traits != CycleTraits.None
            || !double.IsFinite(slack)
            || !model.Has(Piece.Coordinates)
        )
            return (default, 0);
        var (blocks, first, movable) = (
            model.Coordinates.Blocks(fit.Parameters),
            model.Coordinates.Values(start),
            model.Movable(fit.Parameters, [])
        );
        var values = blocks.Values();
        if (first.Count != values.Count)
            return (default, 0);
        var (noise, passes) = (Rounding.ErrorBound(top, fit.Last.RoundingError) / 10, 0);
        foreach (
            var i in Candidates(blocks)
                .Where(i => movable[i] && values[i] != 0)
                .Select(i => (i, Doubt: Math.Min(Math.Abs(values[i] / first[i]), Math.Abs(values[i] / first[i] - 1))))
                .Where(at => at.Doubt < Share)
                .OrderBy(at => at.Doubt)
                .Take(MostTried)
                .Select(at => at.i)
        )
        {
            var (best, height, reached, stride, widening) = (fit.Parameters, top, 0.0, Stride, true);
            // Strides double while the objective is flat, which may be for hundreds of e-folds, and halve after one has gone past the rise.
            for (
                var tries = 0;
                tries < MostMoves
                    && stride >= Stride
                    && Away(model.Coordinates, fit.Parameters, blocks, movable, i, reached + stride).Case
                        is TParams moved;
                tries++
            )
            {
                passes++;
                var there = model.ObjectiveAt(moved).IfLeft(double.NegativeInfinity);
                if (!(there >= height - noise))
                    (stride, widening) = (stride / 2, false);
                else if (there <= height + noise)
                    (reached, stride) = (reached + stride, widening ? 2 * stride : stride);
                else
                    (best, height, reached, stride, widening) = (moved, there, reached + stride, Stride, false);
            }
            if (height - top > Math.Max(Worthwhile + 10 * noise, 10 * slack))
                return (best, passes);
        }
        return (default, passes);
    }

    /// <summary>Variances, probabilities, and real values with no scale of their own, which may be logs or logits.</summary>
    private static IEnumerable<int> Candidates(IReadOnlyList<Block> blocks) =>
        blocks
            .SelectMany(block =>
                block.Source is Covariance covariance
                    ? Enumerable
                        .Range(0, covariance.Dimension)
                        .SelectMany(i => Enumerable.Repeat(false, i).Append(true))
                    : Enumerable.Repeat(block.Scale is null, block.Values.Count)
            )
            .Select((chosen, i) => chosen ? i : -1)
            .Where(i => i >= 0);

    /// <summary>One value moved by so many e-folds: a variance up, a probability towards a half, and a real value, by fewer, towards zero.</summary>
    private static Option<TParams> Away<TParams>(
        Coordinates<TParams> coordinates,
        TParams from,
        IReadOnlyList<Block> blocks,
        bool[] movable,
        int i,
        double folds
    )
    {
        var values = blocks.Values().ToArray();
        var (value, factor) = (values[i], Math.Exp(Math.Min(folds, 700)));
        values[i] = blocks
            .SelectMany(block => Enumerable.Repeat(block.Constraint, block.Values.Count))
            .ElementAt(i) switch
        {
            Constraint.Real => value * Math.Exp(-folds / 6),
            Constraint.Positive or Constraint.Covariance => value * factor,
            _ => value < 0.5 ? Math.Min(value * factor, 0.5) : Math.Max(1 - (1 - value) * factor, 0.5),
        };
        return values[i] == value
            ? default
            : Holds.Overwrite(coordinates, from, values, [.. movable.Select((free, j) => j == i || !free)]).ToOption();
    }
}
