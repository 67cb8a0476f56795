namespace EmFunctional;

/// <summary>
/// An angle has many values, a whole turn apart. Before angles are sorted or compared, one is chosen.
/// </summary>
internal static class Angles
{
    /// <summary>The parameters with each angle from −π to π.</summary>
    public static TParams Wrapped<TParams>(this Coordinates<TParams> coordinates, TParams parameters) =>
        Turned(coordinates, parameters, (_, _) => 0);

    /// <summary>The parameters with each angle within half a turn of the same one in a reference.</summary>
    public static TParams Facing<TParams>(this Coordinates<TParams> coordinates, TParams parameters, TParams reference)
    {
        var values = coordinates.Values(reference);
        return Turned(coordinates, parameters, (_, index) => values[index]);
    }

    /// <summary>
    /// The same whatever their labels: the circle is cut half way across the gap that a reference's angles of that name
    /// leave at its ends, so that angles near those sort as those do.
    /// </summary>
    public static TParams CutLike<TParams>(this Coordinates<TParams> coordinates, TParams parameters, TParams reference)
    {
        var byName = coordinates
            .Blocks(reference)
            .SelectMany(block => block.Values.Select(value => (block.Stem, value)))
            .ToLookup(one => one.Stem, one => one.value);
        return Turned(coordinates, parameters, (block, _) => (byName[block.Stem].Min() + byName[block.Stem].Max()) / 2);
    }

    private static TParams Turned<TParams>(
        Coordinates<TParams> coordinates,
        TParams parameters,
        Func<Block, int, double> centre
    )
    {
        var blocks = coordinates.Blocks(parameters);
        if (blocks.All(block => block.Constraint != Constraint.Angle))
            return parameters;

        var values = blocks.Values().ToArray();
        foreach (var (block, place) in blocks.WithPlaces().Where(part => part.Block.Constraint == Constraint.Angle))
        {
            for (var index = place.Start.Value; index < place.End.Value; index++)
                values[index] -= Math.Tau * Math.Round((values[index] - centre(block, index)) / Math.Tau);
        }
        return coordinates.FromValues(parameters, blocks, values).IfLeft(parameters);
    }
}
