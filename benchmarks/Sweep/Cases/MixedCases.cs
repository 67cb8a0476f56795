namespace EmFunctional.Benchmarks;

/// <summary>A few small, unequal groups, whose effects often have no variance or a correlation of 1.</summary>
internal static class MixedCases
{
    public static Case Draw(Random random)
    {
        var count = random.OneOf(4, 8, 15);
        int[] groups = [.. Enumerable.Range(0, count).SelectMany(group => Enumerable.Repeat(group, random.Next(2, 8)))];
        var hasRandomSlope = random.Chance(0.6);

        var interceptSpread = random.OneOf(0, 0.3, 1, 5);
        var slopeSpread = hasRandomSlope ? random.OneOf(0, 0.3, 1) : 0;
        var intercepts = Awkward.Many(count, _ => interceptSpread * random.Gauss());
        var slopes = Awkward.Many(count, _ => 0.5 + slopeSpread * random.Gauss());
        var plain = Awkward.Many(groups.Length, _ => random.Gauss());
        double Response(int row) => intercepts[groups[row]] + slopes[groups[row]] * plain[row] + random.Gauss();

        // The library states that it refuses a random predictor 10,000 standard deviations from zero.
        var x = random.Disguise(plain, largestPower: hasRandomSlope ? 3 : 6);
        var y = random.Disguise(Awkward.Many(groups.Length, Response));
        var z = hasRandomSlope ? Dataset.FromColumns(x) : null;
        return new(
            Case.Table($"y, x and group; random slope: {hasRandomSlope}", [y, x, [.. groups.Select(g => (double)g)]]),
            new MixedReference(y, x, groups, hasRandomSlope),
            () => Answer.Of(LinearMixed.Create(y, x, z, groups, threads: 1), model => model)
        );
    }
}
