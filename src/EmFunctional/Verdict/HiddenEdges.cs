namespace EmFunctional;

/// <summary>The edges that the coordinates do not declare.</summary>
internal static class HiddenEdges
{
    /// <summary>
    /// Marks the plain numbers that are variances or probabilities. A likelihood may go on smoothly past a variance of
    /// zero, but Q does not. Without Q, any number that has been positive all along may be one.
    /// </summary>
    public static void MarkPlainNumbers<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        Edges<TParams> edges,
        TParams start
    )
    {
        var first = terrain.Coordinates.Values(start);
        var last = terrain.Coordinates.Values(terrain.End.Parameters);

        // Cancellation in an M-step may leave a vanished variance a little below zero.
        bool MayBeBounded(int index) =>
            edges.Kinds[index] == EdgeKind.None
            && first[index] > 0
            && (terrain.Model.Has(Piece.Q) || last[index] > -Edges<TParams>.ShrunkShare * first[index]);
        int[] candidates = [.. terrain.Coordinates.Blocks(start).UndeclaredIndices().Where(MayBeBounded)];
        if (candidates.Length == 0)
            return;

        var function = terrain.CheapestAround(start);
        bool IsUndefinedAt(int index, double value) =>
            !double.IsFinite(function.ValueAt(edges.WithGaps(start, [index], _ => value)));

        // Each test reads all the values, so among very many the first of a block answers for the rest of it.
        var groups = candidates.GroupBy(index => candidates.Length <= Climb.MostLines ? index : edges.BlockOf(index));
        foreach (var alike in groups)
        {
            var one = alike.First();
            var isShare = first[one] < 1 && last[one] is > 0.5 and <= 1 && IsUndefinedAt(one, 2);
            var isPositive = !terrain.Model.Has(Piece.Q) || IsUndefinedAt(one, -first[one]);
            foreach (var index in alike)
                edges.Kinds[index] =
                    isShare ? EdgeKind.Probability
                    : isPositive ? EdgeKind.Presumed
                    : EdgeKind.None;
        }
    }
}
