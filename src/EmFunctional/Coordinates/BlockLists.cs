namespace EmFunctional;

/// <summary>The values of several blocks, and which of them a name selects.</summary>
internal static class BlockLists
{
    public static RealVector Values(this IReadOnlyList<Block> blocks)
    {
        var values = new double[blocks.Sum(block => block.Values.Count)];
        for (var (b, offset) = (0, 0); b < blocks.Count; offset += blocks[b++].Values.Count)
            blocks[b].Values.AsSpan().CopyTo(values.AsSpan(offset));
        return new(values);
    }

    public static double[] Magnitudes(this IReadOnlyList<Block> blocks) =>
        [.. blocks.SelectMany(block => block.Magnitudes())];

    /// <summary>For each value, whether any selector covers it.</summary>
    public static bool[] Selected(this IReadOnlyList<Block> blocks, IEnumerable<string> selectors)
    {
        var exact = selectors.SelectMany(blocks.Resolve).ToArray();
        return
        [
            .. blocks.SelectMany(block =>
                exact.Any(selector => selector != block.Name && Block.Matches(block.Name, selector))
                    ? block.Names.Select(name => exact.Any(selector => Block.Matches(selector, name)))
                    : Enumerable.Repeat(exact.Any(selector => Block.Matches(selector, block.Name)), block.Values.Count)
            ),
        ];
    }

    /// <summary>
    /// A selector as the blocks spell it. One that names no block exactly may differ in case, so that <c>nameof</c> serves, or may name a
    /// record, and then stands for each of its members.
    /// </summary>
    public static IEnumerable<string> Resolve(this IReadOnlyList<Block> blocks, string selector)
    {
        static string Stem(string name) => name.IndexOf('[') is >= 0 and var bracket ? name[..bracket] : name;
        var wanted = Stem(selector);
        return blocks.Any(block => Stem(block.Name) == wanted)
            ? [selector]
            : blocks
                .Select(block => Stem(block.Name))
                .Distinct()
                .Where(stem =>
                    stem.Equals(wanted, StringComparison.OrdinalIgnoreCase)
                    || stem.StartsWith(wanted + ".", StringComparison.OrdinalIgnoreCase)
                )
                .Select(stem => stem + selector[wanted.Length..]);
    }

    /// <summary>A failure for the first selector that covers nothing.</summary>
    public static EmError? Unknown(this IReadOnlyList<Block> blocks, IEnumerable<string> selectors) =>
        selectors
            .Where(selector => !blocks.Selected([selector]).Contains(true))
            .Select(selector => new EmError.InvalidParameters(
                $"There is no parameter {selector}; the model has {Text.Words(blocks.SelectMany(block => block.Names))}."
            ))
            .FirstOrDefault();
}
