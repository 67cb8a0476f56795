namespace EmFunctional.Models;

/// <summary>The rows, and which of them make up each group.</summary>
internal sealed record GroupedRows(Dataset Y, Dataset X, Dataset Z, int[][] Members)
{
    public Dataset XY => Y.WithColumns([.. X.Columns, .. Y.Columns]);

    public static Either<EmError, GroupedRows> Of<TGroup>(
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) =>
        from y in response.Valid().Bind(valid => valid.Complete("the mixed model"))
        from x in LeastSquares.Predictors(predictors, y)
        from z in LeastSquares.Predictors(random, y)
        from layout in y.ColumnCount != 1
            ? new EmError.InvalidData($"The mixed model takes one response, not {y.ColumnCount}.")
        : groups.Count != y.RowCount
            ? new EmError.InvalidData($"There are {y.RowCount} rows but {groups.Count} group labels.")
        : (Either<EmError, GroupedRows>)
            new GroupedRows(
                y,
                x,
                z,
                [
                    .. Enumerable
                        .Range(0, y.RowCount)
                        .Where(y.IsInformative)
                        .GroupBy(i => groups[i])
                        .Select(rows => rows.ToArray()),
                ]
            )
        select layout;

    public Groups Groups() => Models.Groups.Of(XY, Z, Members);

    /// <summary>New groups made of the listed rows.</summary>
    public GroupedRows Take(int[][] members)
    {
        var (rows, next) = (members.SelectMany(own => own).ToArray(), 0);
        return new(
            Y.Take(rows),
            X.Take(rows),
            Z.Take(rows),
            [.. members.Select(own => Array.ConvertAll(own, _ => next++))]
        );
    }

    /// <summary>The same design with a new response; a weighted row is drawn once for each time that it counts.</summary>
    public GroupedRows Redraw(MixedParameters p, Seed seed)
    {
        var copies = Take([
            .. Members.Select(own =>
                own.SelectMany(i => Enumerable.Repeat(i, (int)Math.Max(1, Math.Round(Y.Weight(i))))).ToArray()
            ),
        ]);
        var y = copies.Sample(p, seed.CreateRandom()).WithNames(Y.Names);
        return new(
            y,
            y.WithColumns(copies.X.Columns, X.Names),
            y.WithColumns(copies.Z.Columns, Z.Names),
            copies.Members
        );
    }

    public Dataset Sample(MixedParameters p, Random random)
    {
        Formulas.Expect(p.Coefficients.Count, X.ColumnCount + 1, "coefficients");
        Formulas.Expect(p.Random.Dimension, Z.ColumnCount + 1, "random effects");
        var y = new double[Y.RowCount];
        for (var i = 0; i < y.Length; i++)
            y[i] =
                p.Coefficients.Dot([1, .. X.Row(i)])
                + MathNet.Numerics.Distributions.Normal.Sample(random, 0, Math.Sqrt(p.ResidualVariance));
        foreach (var rows in Members)
        {
            var effects = Draw.Normal(random, new double[Z.ColumnCount + 1], p.Random);
            foreach (var i in rows)
                y[i] += effects.Dot([1, .. Z.Row(i)]);
        }
        return y;
    }
}
