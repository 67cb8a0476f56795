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

    /// <summary>Random intercepts of two factors, crossed or nested, with some cells empty.</summary>
    public static Case TwoFactors(Random random)
    {
        var (outer, inner) = (random.OneOf(4, 6), random.OneOf(3, 4));
        var isNested = random.Chance(0.5);
        int[] cells =
        [
            .. Enumerable.Range(0, outer * inner).SelectMany(cell => Enumerable.Repeat(cell, random.Next(4))),
        ];
        int[][] groups =
        [
            [.. cells.Select(cell => cell / inner)],
            [.. cells.Select(cell => isNested ? cell : cell % inner)],
        ];

        double[] Effects(double spread) => Awkward.Many(outer * inner, _ => spread * random.Gauss());
        var effects = Array.ConvertAll(groups, _ => Effects(random.OneOf(0, 0.3, 1, 5)));
        var plain = Awkward.Many(cells.Length, _ => random.Gauss());
        var x = random.Disguise(plain);
        var y = random.Disguise(
            Awkward.Many(cells.Length, i =>
                effects[0][groups[0][i]] + effects[1][groups[1][i]] + plain[i] / 2 + random.Gauss()
            )
        );

        var response = new Column(y);
        Column[] predictors = [new(x)];
        Func<int, int, double> Sharing(int[] labels) => (i, j) => labels[i] == labels[j] ? 1 : 0;
        var reference = new ComponentsReference(
            response.Standard,
            [
                [.. y.Select(_ => 1.0)],
                predictors[0].Standard,
            ],
            [.. groups.Select(Sharing), (i, j) => i == j ? 1 : 0],
            response.Spread,
            (beta, variances) => [.. response.RestoreLine(beta, predictors), .. variances],
            values => (response.StandardiseLine(values, predictors), values[2..])
        );
        GroupingFactor[] factors = [GroupingFactor.Of("a", groups[0]), GroupingFactor.Of("b", groups[1])];
        return new(
            Case.Table(
                "y, x and two groups",
                [y, x, .. groups.Select(labels => Array.ConvertAll(labels, label => (double)label))]
            ),
            reference,
            () => Answer.Of(Multilevel.Create(y, x, factors, threads: 1), model => model)
        );
    }
}
