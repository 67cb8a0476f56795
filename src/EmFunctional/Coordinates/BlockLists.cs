namespace EmFunctional.Toolkit;

/// <summary>Several blocks as one flat list of values, and which of those a name selects.</summary>
public static class BlockLists
{
    /// <summary>Each block, with the range that it takes in the flat list.</summary>
    public static IEnumerable<(Block Block, Range Place)> WithPlaces(this IReadOnlyList<Block> blocks)
    {
        var offset = 0;
        foreach (var block in blocks)
        {
            yield return (block, offset..(offset + block.Values.Count));
            offset += block.Values.Count;
        }
    }

    /// <summary>All the values, block after block.</summary>
    public static RealVector Values(this IReadOnlyList<Block> blocks) => new(blocks.Concatenate(block => block.Values));

    /// <summary>Whether two lists of blocks have values of the same names.</summary>
    internal static bool HasShapeOf(this IReadOnlyList<Block> blocks, IReadOnlyList<Block> others)
    {
        var areAlike = blocks.Count == others.Count;
        for (var b = 0; areAlike && b < blocks.Count; b++)
            areAlike = blocks[b].HasShapeOf(others[b]);
        return areAlike;
    }

    /// <summary>For each value, a size in its own units against which a change can be judged.</summary>
    public static double[] Magnitudes(this IReadOnlyList<Block> blocks) =>
        blocks.Concatenate(block => block.Magnitudes());

    /// <summary>For each value, the constraint of its block.</summary>
    public static Constraint[] Constraints(this IReadOnlyList<Block> blocks) =>
        blocks.OfEachValue((block, _) => block.Constraint);

    /// <summary>The values that have neither a constraint nor a scale.</summary>
    public static IEnumerable<int> UndeclaredIndices(this IReadOnlyList<Block> blocks) =>
        from part in blocks.WithPlaces()
        where part.Block.IsUndeclared
        from index in Enumerable.Range(part.Place.Start.Value, part.Block.Values.Count)
        select index;

    /// <summary>For each value, whether any selector covers it.</summary>
    public static bool[] Selected(this IReadOnlyList<Block> blocks, IEnumerable<string> selectors)
    {
        string[] exact = [.. selectors.SelectMany(blocks.Resolve)];
        return exact.Length == 0 ? new bool[blocks.ValueCount()] : [.. blocks.SelectMany(SelectedInBlock)];

        bool IsCovered(string name) => exact.Any(selector => Block.Matches(selector, name));

        // Spelling out the name of every value is slow, and is needed only where a selector reaches inside the block.
        IEnumerable<bool> SelectedInBlock(Block block)
        {
            var reachesInside = exact.Any(selector => selector != block.Name && Block.Matches(block.Name, selector));
            return reachesInside
                ? block.Names.Select(IsCovered)
                : Enumerable.Repeat(IsCovered(block.Name), block.Values.Count);
        }
    }

    /// <summary>
    /// For each value, whether it has one of some exact names. Unlike selectors, there may be very many.
    /// </summary>
    internal static bool[] Named(this IReadOnlyList<Block> blocks, IEnumerable<string> names) =>
        names.ToHashSet() is { Count: > 0 } wanted
            ? [.. blocks.SelectMany(block => block.Names).Select(wanted.Contains)]
            : new bool[blocks.ValueCount()];

    internal static bool[] SaturatedProbabilities(this IReadOnlyList<Block> blocks) =>
        blocks.OfEachValue((block, index) => block.IsSaturated(index));

    /// <summary>Whether two lists of selectors cover some value in common.</summary>
    internal static bool Overlap(
        this IReadOnlyList<Block> blocks,
        IEnumerable<string> first,
        IEnumerable<string> second
    )
    {
        var inSecond = blocks.Selected(second);
        return blocks.Selected(first).IndicesOfTrue().Any(index => inSecond[index]);
    }

    internal static IEnumerable<int> IndicesOfTrue(this bool[] flags) =>
        Enumerable.Range(0, flags.Length).Where(index => flags[index]);

    /// <summary>
    /// A selector as the blocks spell it. One that names no block exactly may differ in case, so that <c>nameof</c>
    /// serves, or may name a record, and then stands for each of its members.
    /// </summary>
    internal static IEnumerable<string> Resolve(this IReadOnlyList<Block> blocks, string selector)
    {
        var wanted = Stem(selector);
        var stems = blocks.Select(block => Stem(block.Name));
        if (stems.Contains(wanted))
            return [selector];

        bool IsMeant(string stem) =>
            stem.Equals(wanted, StringComparison.OrdinalIgnoreCase)
            || stem.StartsWith(wanted + ".", StringComparison.OrdinalIgnoreCase);

        var indices = selector[wanted.Length..];
        return stems.Distinct().Where(IsMeant).Select(stem => stem + indices);
    }

    /// <summary>A failure for the first selector that covers nothing.</summary>
    internal static EmError? Unknown(this IReadOnlyList<Block> blocks, IEnumerable<string> selectors)
    {
        if (selectors.FirstOrDefault(selector => !blocks.Selected([selector]).Contains(true)) is not { } unknown)
            return null;

        var known = Text.Words(blocks.SelectMany(block => block.Names));
        return new EmError.InvalidParameters($"There is no parameter {unknown}; the model has {known}.");
    }

    internal static int ValueCount(this IReadOnlyList<Block> blocks)
    {
        var count = 0;
        for (var b = 0; b < blocks.Count; b++)
            count += blocks[b].Values.Count;
        return count;
    }

    private static T[] OfEachValue<T>(this IReadOnlyList<Block> blocks, Func<Block, int, T> function)
    {
        var all = new T[blocks.ValueCount()];
        var next = 0;
        foreach (var block in blocks)
        {
            for (var index = 0; index < block.Values.Count; index++)
                all[next++] = function(block, index);
        }
        return all;
    }

    /// <summary>A number for each value of each block, in one list.</summary>
    private static double[] Concatenate(this IReadOnlyList<Block> blocks, Func<Block, RealVector> numbers)
    {
        var all = new double[blocks.ValueCount()];
        var offset = 0;
        for (var b = 0; b < blocks.Count; b++)
        {
            var ofBlock = numbers(blocks[b]);
            ofBlock.AsSpan().CopyTo(all.AsSpan(offset));
            offset += ofBlock.Count;
        }
        return all;
    }

    /// <summary>"mean" for "mean[2,1]".</summary>
    private static string Stem(string name)
    {
        var bracket = name.IndexOf('[');
        return bracket < 0 ? name : name[..bracket];
    }
}
