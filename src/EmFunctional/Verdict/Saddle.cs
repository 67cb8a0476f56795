namespace EmFunctional;

/// <summary>
/// EM keeps any symmetry that the start shares with the data, such as two equal components or a covariance of zero. It
/// then converges to the best symmetric point, which has no slope and may be a saddle. Symmetry shows as exact
/// coincidences among the values. This breaks them at random, and sees whether a short run from there ends higher.
/// </summary>
internal static class Saddle
{
    /// <summary>Values that agree to this share of their size are equal by symmetry, and not by chance.</summary>
    private const double SameValue = 1e-9;

    /// <summary>
    /// An accelerated run has left a saddle, or come back to a maximum, well within this many cycles.
    /// </summary>
    private const int TrialIterations = 200;

    /// <summary>A spot that is clearly higher, if the trial finds one; otherwise the same.</summary>
    public static Spot<TParams> Leave<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        bool[] inside,
        TParams start,
        Spot<TParams> from,
        Seed seed
    )
    {
        var blocks = terrain.Coordinates.Blocks(from.Parameters);
        var coincident = CoincidentValues(blocks, terrain.Coordinates.Values(start), inside);
        var free = new FreeCoordinates<TParams>(terrain.Coordinates, from.Parameters, coincident, entrywise: true);
        if (free.Dimension == 0)
            return from;

        // Between two equal components the objective rises only with the fourth power of the distance, so the move is
        // a long one: about a standard error in each value, but no more than half of its scale.
        var line = Nudge.Signs(free.Dimension, seed);
        var function = terrain.CheapestAround(from.Parameters);
        double Along(double[] step) => function.ValueAt(free.Move([.. step[0] * line]));
        var longest = free.Axes.All(axis => axis.Block.IsUndeclared) ? double.PositiveInfinity : 0.5;
        var length = Differences.StepSizes(Along, function(from.Parameters), drop: free.Dimension, [longest])[0];

        return terrain.Trial(free.Move([.. length * line]), from.Height + terrain.ClearGain, TrialIterations) ?? from;
    }

    /// <summary>For each value, whether it is zero, is still its start, or has the size of another.</summary>
    private static bool[] CoincidentValues(IReadOnlyList<Block> blocks, RealVector start, bool[] inside)
    {
        var values = blocks.Values();
        var magnitudes = blocks.Magnitudes();

        // Among n values some two are within 1/n² of each other by chance, and a hundred times nearer once in a
        // hundred.
        var sameValue = Math.Clamp(Math.Pow(10.0 * values.Count, -2), Rounding.FewRoundings, SameValue);
        bool AreSame(double a, double b, int index) =>
            Math.Abs(a - b) <= sameValue * Math.Min(Math.Abs(a), magnitudes[index]);

        // A share of one equals others for that reason alone, and has nowhere to move.
        var constraints = blocks.Constraints();
        bool IsCertain(int index) => constraints[index] == Constraint.Simplex && AreSame(1, values[index], index);
        bool IsSigned(int index) => constraints[index] is Constraint.Real or Constraint.Angle or Constraint.Covariance;

        var coincident = new bool[values.Count];
        int[] bySize =
        [
            .. inside.IndicesOfTrue().Where(index => !IsCertain(index)).OrderBy(index => Math.Abs(values[index])),
        ];
        foreach (var (rank, index) in bySize.Index())
        {
            coincident[index] |= IsSigned(index) && Math.Abs(values[index]) <= SameValue * magnitudes[index];
            if (rank > 0 && AreSame(Math.Abs(values[index]), Math.Abs(values[bySize[rank - 1]]), index))
            {
                coincident[index] = true;
                coincident[bySize[rank - 1]] = true;
            }
        }

        // A start that was a fixed point already shows nothing of what lies around it.
        var neverMoved = bySize.All(index => AreSame(values[index], start[index], index));
        foreach (var index in neverMoved ? bySize : [])
            coincident[index] = true;
        return coincident;
    }
}
