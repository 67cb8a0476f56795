namespace EmFunctional;

/// <summary>
/// The values that may be variances, which a random run must keep from collapsing. They are those declared positive
/// and the diagonal of a covariance; or, where nothing is declared of any value, all that are positive.
/// </summary>
internal static class Variances
{
    /// <summary>Their indices, among the values that are not held.</summary>
    public static int[] In<TParams, TStats>(Model<TParams, TStats> model, TParams parameters)
    {
        if (!model.Has(Piece.Coordinates))
            return [];

        var blocks = model.Coordinates.Blocks(parameters);
        var declaresNothing = blocks.All(block => block.IsUndeclared);
        IEnumerable<bool> MayBeVariances(Block block) =>
            block.Source is Covariance sigma
                ? LowerTriangle.Entries(sigma.Dimension).Select(at => at.Row == at.Column)
                : block.Values.Select(value =>
                    value > 0 && (declaresNothing || block.Constraint == Constraint.Positive)
                );

        bool[] flags = [.. blocks.SelectMany(MayBeVariances)];
        return [.. model.Movable(parameters, []).IndicesOfTrue().Where(index => flags[index])];
    }

    /// <summary>The parameters with some values raised to at least their floors.</summary>
    public static TParams Raised<TParams>(
        Coordinates<TParams> coordinates,
        TParams parameters,
        int[] indices,
        RealVector floors
    )
    {
        var values = coordinates.Values(parameters).ToArray();
        foreach (var index in indices)
            values[index] = Math.Max(values[index], floors[index]);
        return coordinates.FromValues(parameters, values).IfLeft(parameters);
    }
}
