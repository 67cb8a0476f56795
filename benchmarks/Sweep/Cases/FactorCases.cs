namespace EmFunctional.Benchmarks;

/// <summary>Few rows of weak or strong factors, so that a uniqueness is often zero at the maximum.</summary>
internal static class FactorCases
{
    public static Case Draw(Random random) => Draw(random, isMatrix: false);

    /// <summary>
    /// The library is given only the covariance of complete rows, and the reference those rows centred.
    /// </summary>
    public static Case OfMatrix(Random random) => Draw(random, isMatrix: true);

    private static Case Draw(Random random, bool isMatrix)
    {
        var factors = random.OneOf(1, 2);
        var rows = random.OneOf(25, 50, 100);
        var missing = isMatrix ? 0 : random.OneOf(0, 0, 0.1);
        double[][] scores = [.. Enumerable.Range(0, factors).Select(_ => Awkward.Many(rows, _ => random.Gauss()))];

        double[] DrawColumn(int _)
        {
            var loadings = Awkward.Many(factors, _ => random.Gauss());
            var noise = random.OneOf(0.2, 0.7, 1, 1.5);
            double Value(int row) =>
                loadings.Select((loading, a) => loading * scores[a][row]).Sum() + noise * random.Gauss();
            return random.Disguise(Awkward.Many(rows, row => random.Chance(missing) ? double.NaN : Value(row)));
        }

        double[][] columns = [.. Enumerable.Range(0, 2 * factors + random.OneOf(1, 2)).Select(DrawColumn)];
        if (isMatrix)
            columns =
            [
                .. Column.Of(columns).Select(column => Array.ConvertAll(column.Standard, x => x * column.Spread)),
            ];

        double Covariance(int i, int j) => columns[i].Zip(columns[j], (a, b) => a * b).Sum() / (rows - 1);
        var created = isMatrix
            ? FactorModel.FromMatrix(RealMatrix.Generate(columns.Length, columns.Length, Covariance), rows, factors)
            : FactorModel.Create(Dataset.FromColumns(columns), factors, threads: 1);
        var anchors = created.Bind(model => model.Start()).Map(start => start.Anchors).IfLeft([]);
        return new(
            Case.Table($"{factors} factors, anchored on the zero-based columns {anchors}", columns),
            new FactorReference(columns, factors, anchors),
            () => Answer.Of(created, model => model)
        );
    }
}
