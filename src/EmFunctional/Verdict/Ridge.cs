namespace EmFunctional;

/// <summary>
/// Several values may be loose together, where each alone is drawn back. A run can then settle anywhere on their ridge,
/// at its lowest point too. Arnoldi's method finds it: each further nudge goes where the M-step pulled after the last,
/// and among the lines that they span, one may have no pull.
/// </summary>
internal static class Ridge
{
    /// <summary>
    /// The search ends when the pulls can undo all but this share of the nudge, and none is this weak.
    /// </summary>
    private const double Unexplained = 0.15;

    /// <summary>A value takes part if it moves by this share of the largest move.</summary>
    private const double LeastPart = 0.1;

    /// <summary>
    /// The values that lie along a ridge, on which a third of their scale is less than a standard error.
    /// </summary>
    /// <param name="terrain">The objective.</param>
    /// <param name="free">The axes around the spot.</param>
    /// <param name="line">The first nudge.</param>
    /// <param name="after">Where the M-step led from there.</param>
    /// <param name="height">The objective at the spot.</param>
    public static int[] Values<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        FreeCoordinates<TParams> free,
        RealVector line,
        TParams after,
        double height
    )
    {
        // A move is measured in the size of the first nudge, value by value.
        var units = new double[free.Values.Count];
        foreach (var (axis, step) in free.Axes.Zip(line))
        foreach (var (index, rate) in axis.Change)
            units[axis.Offset + index] += Math.Abs(step * rate);
        RealVector Measured(RealVector change) => [.. change.Zip(units, (by, unit) => unit > 0 ? by / unit : 0)];
        Either<EmError, TParams> Moved(RealVector move) => free.MoveBy([.. move.Zip(units, (by, unit) => by * unit)]);
        RealVector Pull(RealVector move, TParams to) => move - Measured(terrain.Coordinates.Values(to) - free.Values);

        List<RealVector> moves = [Measured(free.Tangent([.. line]))];
        List<RealVector> pulls = [Pull(moves[0], after)];
        var size = moves[0].Dot(moves[0]);
        while (true)
        {
            var gram = RealMatrix.Generate(pulls.Count, pulls.Count, (i, j) => pulls[i].Dot(pulls[j]) / size);

            // A pull far longer than its nudge is the run's own last step, in which nothing can be seen.
            if (!(gram.Diagonal().Max() < 1 / Nudge.LeastReturn))
                return [];

            var (squaredPulls, mixes) = gram.SymmetricEigen();
            var weakest = Enumerable.Range(0, pulls.Count).MinBy(i => squaredPulls[i]);
            if (squaredPulls[weakest] < Nudge.LeastReturn * Nudge.LeastReturn)
            {
                var ridge = moves.Select((move, i) => mixes[i, weakest] * move).Aggregate((a, b) => a + b);
                ridge /= ridge.Max(Math.Abs);
                var isFlat = terrain.At(Moved(ridge / (3 * Nudge.Length))).Height > height - Gains.OfOneError;
                return isFlat ? [.. Enumerable.Range(0, ridge.Count).Where(i => Math.Abs(ridge[i]) > LeastPart)] : [];
            }

            RealVector overlaps = [.. pulls.Select(pull => pull.Dot(moves[0]) / size)];
            var leftOfNudge = 1 - overlaps.Dot(gram.Solve(overlaps));
            var isExplained =
                leftOfNudge < Unexplained * Unexplained && squaredPulls[weakest] > Unexplained * Unexplained;
            if (isExplained || moves.Count >= Math.Min(free.Dimension, terrain.MostNudges(free.Dimension)))
                return [];

            var next = moves.Aggregate(pulls[^1], (rest, move) => rest - rest.Dot(move) / size * move);
            next *= Math.Sqrt(size / next.Dot(next));
            if (terrain.AfterMstep(terrain.Visit(Moved(next))) is not { } returned)
                return [];
            moves.Add(next);
            pulls.Add(Pull(next, returned.Parameters));
        }
    }
}
