using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Sparse three-way tables, in half of which many cases lack one factor.</summary>
internal static class LogLinearCases
{
    private static readonly string[] FactorNames = ["A", "B", "C"];

    public static Case Draw(Random random)
    {
        int[] sizes = [random.OneOf(2, 3), 2, 2];
        int[][] cells =
        [
            .. from a in Enumerable.Range(0, sizes[0])
            from b in Enumerable.Range(0, sizes[1])
            from c in Enumerable.Range(0, sizes[2])
            select new[] { a, b, c },
        ];
        var margins = random.OneOf<int[][]>(
            [
                [0],
                [1],
                [2],
            ],
            [
                [0, 1],
                [2],
            ],
            [
                [0, 1],
                [1, 2],
            ],
            [
                [0, 1],
                [0, 2],
                [1, 2],
            ]
        );
        var tallies = Tallies(random, cells);

        var factors = FactorNames.Select(
            (name, f) => new Factor(name, [.. Enumerable.Range(0, sizes[f]).Select(Label)])
        );
        var counts = tallies.Select(tally => new CellCount([.. tally.Levels.Select(LabelOrNull)], tally.Count));
        var named = margins.Select(margin => margin.Select(f => FactorNames[f]));
        var created = LogLinear.Create(factors, counts, named);

        // Only the order of the effects is the library's: their names say where each applies.
        var model = created.OrThrow();
        var effects = model.Coordinates.Names(model.Start().OrThrow()).Select(LevelsOfEffect);
        var lines = tallies.Select(tally => $"{string.Join(',', tally.Levels)},{tally.Count}");
        return new(
            string.Join(
                '\n',
                [$"Margins {string.Join(' ', named.Select(margin => string.Concat(margin)))}; A, B, C, count", .. lines]
            ),
            new LogLinearReference(cells, tallies, margins, [.. effects]),
            () => Answer.Of(model, model.Fit())
        );
    }

    private static string Label(int level) => $"{level}";

    private static string? LabelOrNull(int? level) => level is { } known ? Label(known) : null;

    /// <summary>From a name such as "A:C[2,1]" to the levels 2, any and 1.</summary>
    private static int?[] LevelsOfEffect(string name)
    {
        var levels = new int?[FactorNames.Length];
        foreach (var (factor, level) in name.Where(char.IsUpper).Zip(name.Where(char.IsDigit)))
            levels[factor - 'A'] = level - '0';
        return levels;
    }

    private static Tally[] Tallies(Random random, int[][] cells)
    {
        var weights = Awkward.Many(cells.Length, _ => Math.Exp(random.Gauss()));
        var partlyClassified = random.OneOf(0, 0, 0.4, 0.8);

        int?[] Person()
        {
            int?[] levels = [.. cells[Categorical.Sample(random, weights)]];
            if (random.Chance(partlyClassified))
                levels[random.Next(2)] = null;
            return levels;
        }

        var people = Enumerable.Range(0, random.OneOf(15, 40, 100, 400)).Select(_ => Person());
        return
        [
            .. people.GroupBy(levels => string.Join(',', levels)).Select(same => new Tally(same.First(), same.Count())),
        ];
    }
}
