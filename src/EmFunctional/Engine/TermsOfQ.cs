namespace EmFunctional;

/// <summary>Q as a sum of terms, of which no two share a parameter.</summary>
/// <param name="Term">Statistics, parameters and a term's index → that term.</param>
/// <param name="Parameters">For each term, the names of its parameters.</param>
internal sealed record TermsOfQ<TParams, TStats>(
    Func<TStats, TParams, int, double> Term,
    ValueList<ValueList<string>> Parameters
)
{
    /// <summary>
    /// Matching names is slow beside a small M-step, so the last answer is kept with the blocks that it is for.
    /// </summary>
    private Tuple<IReadOnlyList<Block>, int[][]>? known;

    /// <summary>For each term, the indices of its values.</summary>
    /// <exception cref="EmException">A name does not exist, or some value is not in exactly one term.</exception>
    public int[][] Places(IReadOnlyList<Block> blocks)
    {
        if (known is var (shape, found) && shape.HasShapeOf(blocks))
            return found;
        if (blocks.Unknown(Parameters.SelectMany(names => names)) is { } unknown)
            throw new EmException(unknown);

        int[][] places = [.. Parameters.Select(names => blocks.Selected(names).IndicesOfTrue().ToArray())];
        var uses = places.SelectMany(indices => indices).ToLookup(index => index);
        string[] wrong = [.. blocks.SelectMany(block => block.Names).Where((_, index) => uses[index].Count() != 1)];
        if (wrong.Length > 0)
            throw new EmException(
                new EmError.InvalidParameters(
                    $"Each value must be in exactly one term of Q, unlike {Text.Words(wrong)}."
                )
            );

        known = new(blocks, places);
        return places;
    }
}
