namespace EmFunctional;

/// <summary>Values that are to be equal.</summary>
internal static class Ties
{
    /// <summary>The blocks with the leader's values in the place of each follower's.</summary>
    /// <exception cref="EmException">A name does not exist, or selects another number or kind of values.</exception>
    public static IReadOnlyList<Block> Imposed(IReadOnlyList<Block> blocks, string leader, ValueList<string> followers)
    {
        int[] Selected(string name) =>
            blocks.Selected([name]).IndicesOfTrue().ToArray() is { Length: > 0 } found
                ? found
                : throw new EmException(blocks.Unknown([name])!);

        var values = blocks.Values().ToArray();
        var sources = Selected(leader);
        foreach (var follower in followers)
        {
            var targets = Selected(follower);
            if (targets.Length != sources.Length || targets.Intersect(sources).Any())
            {
                var message =
                    $"{follower} cannot be tied to {leader}: they must select as many values, and none in common.";
                throw new EmException(new EmError.InvalidParameters(message));
            }

            for (var i = 0; i < targets.Length; i++)
                values[targets[i]] = values[sources[i]];
        }

        // Shares that have been made equal are rescaled together.
        Block Rebuilt((Block Block, Range Place) part)
        {
            var own = RealVector.Of(values.AsSpan(part.Place));
            var needsRescaling = part.Block.Constraint == Constraint.Simplex && own != part.Block.Values;
            return part.Block.With(needsRescaling ? own / own.Sum() : own).OrThrow();
        }
        return [.. blocks.WithPlaces().Select(Rebuilt)];
    }
}
