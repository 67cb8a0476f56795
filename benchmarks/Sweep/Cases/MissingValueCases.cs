namespace EmFunctional.Benchmarks;

/// <summary>Correlated responses, many of which are missing, or of which two are seldom observed together.</summary>
internal static class MissingValueCases
{
    public static Case Normal(Random random)
    {
        var y = Responses(random, random.OneOf(2, 3), Awkward.Many<double>(random.OneOf(15, 30, 60, 150), _ => 0));
        return new(Case.Table("Columns", y), new MissingValueReference(y, []), () =>
            Answer.Of(MultivariateNormal.Create(Dataset.FromColumns(y), threads: 1), model => model)
        );
    }

    public static Case Regression(Random random)
    {
        var rows = random.OneOf(20, 40, 80);
        double[][] plain =
        [
            .. Enumerable.Range(0, random.OneOf(1, 2)).Select(_ => Awkward.Many(rows, _ => random.Gauss())),
        ];
        var y = Responses(random, 2, plain[0]);
        double[][] x = [.. plain.Select(column => random.Disguise(column))];
        return new(
            Case.Table("Two responses, then the predictors", [.. y, .. x]),
            new MissingValueReference(y, x),
            () => Answer.Of(NormalRegression.Create(Dataset.FromColumns(y), Dataset.FromColumns(x), 1), model => model)
        );
    }

    private static double[][] Responses(Random random, int count, double[] means)
    {
        var correlation = random.OneOf(0, 0.5, 0.9, 0.99);
        var shared = Array.ConvertAll(means, mean => mean + Math.Sqrt(correlation) * random.Gauss());
        double[] Response() => Array.ConvertAll(shared, part => part + Math.Sqrt(1 - correlation) * random.Gauss());
        double[][] columns = [.. Enumerable.Range(0, count).Select(_ => random.Disguise(Response()))];

        var isMissing = Missingness(random, count);
        for (var row = 0; row < means.Length; row++)
        {
            for (var j = 0; j < count; j++)
                columns[j][row] = isMissing(row, j) ? double.NaN : columns[j][row];
        }
        return columns;
    }

    /// <summary>At random; or the first two columns meet in a few rows only; or each row lacks one column.</summary>
    private static Func<int, int, bool> Missingness(Random random, int columns)
    {
        var share = random.OneOf(0.1, 0.3, 0.5);
        var together = random.OneOf(0, 3, 4, 5, 6, 8);
        return random.OneOf<Func<int, int, bool>>(
            (_, _) => random.Chance(share),
            (_, _) => random.Chance(share),
            (row, j) => row >= together && j == row % 2,
            (row, j) => row >= together && j == row % columns
        );
    }
}
