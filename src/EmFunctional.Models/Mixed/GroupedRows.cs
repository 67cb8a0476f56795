using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>The rows of a mixed model, and which of them make up each group.</summary>
/// <param name="Y">The response.</param>
/// <param name="X">The fixed predictors, without the intercept.</param>
/// <param name="Z">The random predictors, without the intercept.</param>
/// <param name="Members">Each group's rows, with the groups in order of first appearance.</param>
internal sealed record GroupedRows(Dataset Y, Dataset X, Dataset Z, int[][] Members)
{
    /// <summary>The fixed predictors, and then the response.</summary>
    public Dataset XY => Y.WithColumns([.. X.Columns, .. Y.Columns]);

    /// <summary>The random predictors, and then the response.</summary>
    public Dataset ZY => Y.WithColumns([.. Z.Columns, .. Y.Columns]);

    public static Either<EmError, GroupedRows> Of<TGroup>(
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) =>
        from valid in response.Valid()
        from y in valid.Complete("the mixed model")
        from x in LeastSquares.Predictors(predictors, y)
        from z in LeastSquares.Predictors(random, y)
        from members in MembersOf(y, groups)
        select new GroupedRows(y, x, z, members);

    /// <summary>New groups made of the listed rows, which are copied and numbered afresh.</summary>
    public GroupedRows Take(int[][] members)
    {
        var renumbered = new int[members.Length][];
        var taken = 0;
        for (var g = 0; g < members.Length; g++)
        {
            renumbered[g] = [.. Enumerable.Range(taken, members[g].Length)];
            taken += members[g].Length;
        }

        int[] rows = [.. members.SelectMany(group => group)];
        return new(Y.Take(rows), X.Take(rows), Z.Take(rows), renumbered);
    }

    /// <summary>
    /// The same design with a new response; a weighted row is drawn once for each time that it counts.
    /// </summary>
    public GroupedRows Redraw(MixedParameters p, Seed seed)
    {
        var isSampling = Y.WeightsAre == WeightKind.Sampling;
        IEnumerable<int> CopiesOf(int row) =>
            Enumerable.Repeat(row, isSampling ? 1 : (int)Math.Max(1, Math.Round(Y.Weight(row))));
        var copies = Take([.. Members.Select(group => group.SelectMany(CopiesOf).ToArray())]);

        // The new response keeps only sampling weights, and the predictors take its weights.
        var drawn = copies.Sample(p, seed.CreateRandom()).WithNames(Y.Names);
        var y = isSampling ? copies.Y.WithColumns(drawn.Columns, Y.Names) : drawn;
        var x = y.WithColumns(copies.X.Columns, X.Names);
        var z = y.WithColumns(copies.Z.Columns, Z.Names);
        return new(y, x, z, copies.Members);
    }

    /// <summary>Draws y = Xβ + ε + Zb.</summary>
    public Dataset Sample(MixedParameters p, Random random)
    {
        Formulas.RequireCount(p.Coefficients.Count, X.ColumnCount + 1, "coefficients");
        Formulas.RequireCount(p.Random.Dimension, Z.ColumnCount + 1, "random effects");

        var y = new double[Y.RowCount];
        for (var i = 0; i < y.Length; i++)
            y[i] = p.Coefficients.Dot([1, .. X.Row(i)]) + Normal.Sample(random, 0, Math.Sqrt(p.ResidualVariance));

        foreach (var group in Members)
        {
            var effects = Draw.Normal(random, new double[Z.ColumnCount + 1], p.Random);
            foreach (var i in group)
                y[i] += effects.Dot([1, .. Z.Row(i)]);
        }

        return y;
    }

    private static Either<EmError, int[][]> MembersOf<TGroup>(Dataset y, IReadOnlyList<TGroup> groups)
    {
        if (y.ColumnCount != 1)
            return new EmError.InvalidData($"The mixed model takes one response, not {y.ColumnCount}.");
        if (groups.Count != y.RowCount)
            return new EmError.InvalidData($"There are {y.RowCount} rows but {groups.Count} group labels.");

        var rows = Enumerable.Range(0, y.RowCount).Where(y.IsInformative);
        return rows.GroupBy(i => groups[i]).Select(group => group.ToArray()).ToArray();
    }
}
