namespace EmFunctional.Models;

/// <summary>Regression on an intercept and some predictors, from centred moments, so that the predictors' origin does not matter.</summary>
internal static class LeastSquares
{
    /// <summary>The names of the coefficients.</summary>
    public static ValueList<string> Labels(Dataset predictors) => ["intercept", .. predictors.Names];

    /// <summary>The predictors of some rows, if they are complete and as many. Null stands for none.</summary>
    public static Either<EmError, Dataset> Predictors(Dataset? predictors, Dataset rows) =>
        predictors is null || predictors.ColumnCount == 0 ? rows.WithColumns([])
        : predictors.RowCount != rows.RowCount
            ? new EmError.InvalidData(
                $"There are {rows.RowCount} rows of responses but {predictors.RowCount} of predictors."
            )
        : predictors
            .Valid()
            .Bind(valid => valid.Complete("a predictor"))
            .Map(valid => rows.WithColumns(valid.Columns, valid.Names));

    /// <summary>For each column of the moments after the predictors, a row with its intercept and slopes.</summary>
    public static Either<EmError, RealMatrix> Solve(Moments moments, ValueList<string> predictors)
    {
        var (f, k) = (predictors.Count, moments.Mean.Count - predictors.Count);
        if (f == 0)
            return RealMatrix.Generate(k, 1, (a, _) => moments.Mean[a]);
        var centre = RealVector.Of(moments.Mean.AsSpan()[..f]);
        return Formulas
            .Spread(RealMatrix.Generate(f, f, (i, j) => moments.Scatter[i, j] / moments.Weight), centre, predictors)
            .MapLeft(Unusable)
            .Map(spread =>
            {
                var slopes =
                    RealMatrix.Generate(k, f, (a, j) => moments.Scatter[f + a, j] / moments.Weight) * spread.Precision;
                return RealMatrix.Generate(k, f + 1, (a, j) =>
                    j > 0 ? slopes[a, j - 1] : moments.Mean[f + a] - slopes.Row(a).Dot(centre)
                );
            });
    }

    /// <summary>The block "beta" of one response's coefficients, each on the scale of the response per unit of its predictor.</summary>
    public static Block Block(RealVector beta, Dataset predictors, RealVector variances, double responseVariance) =>
        EmFunctional
            .Block.Of("beta", beta)
            .WithLabels(Labels(predictors))
            .WithScale(
                RealVector.Generate(beta.Count, j =>
                    Math.Sqrt(responseVariance / (j == 0 || j > variances.Count ? 1 : variances[j - 1]))
                )
            );

    /// <summary>Σ w (y − β₀ − slopes · z)², from the moments of (z, y).</summary>
    public static double Squares(Moments joint, double intercept, RealVector slopes) =>
        Residuals(joint, ([intercept], RealMatrix.Of(1, slopes.Count, slopes.AsSpan()))).ScatterAbout([0])[0, 0];

    /// <summary>The moments of y − offset − W z, from those of (z, y).</summary>
    public static Moments Residuals(Moments joint, (RealVector Offset, RealMatrix Loadings) mean)
    {
        var (offset, loadings) = mean;
        var map = RealMatrix.Generate(offset.Count, joint.Mean.Count, (a, j) => j < loadings.ColumnCount
                ? -loadings[a, j]
            : j - loadings.ColumnCount == a ? 1
            : 0);
        var rows = Enumerable.Range(0, offset.Count).Select(map.Row).ToArray();
        var half = Array.ConvertAll(rows, row => joint.Scatter * row);
        return new(
            joint.Weight,
            map * joint.Mean - offset,
            RealMatrix.Generate(offset.Count, offset.Count, (a, b) => rows[Math.Max(a, b)].Dot(half[Math.Min(a, b)]))
        );
    }

    /// <summary>The moments of a table, with a missing value standing at its column's mean.</summary>
    public static Moments MomentsOf(Dataset data)
    {
        var (means, sums, row) = (data.Summary().Means, new MomentSums(data.ColumnCount), new double[data.ColumnCount]);
        for (var i = 0; i < data.RowCount; i++)
        {
            for (var j = 0; j < row.Length; j++)
                row[j] = double.IsNaN(data[i, j]) ? means[j] : data[i, j];
            sums.Add(row, data.Weight(i));
        }
        return sums.ToMoments();
    }

    /// <summary>Restates a singular cross-product as a fault in the predictors.</summary>
    public static EmError Unusable(EmError error) =>
        error is EmError.Degenerate { Columns: var columns }
            ? new EmError.InvalidData(
                columns.Count == 1
                    ? $"The predictor {columns[0]} is constant, so its coefficient cannot be estimated."
                    : $"The predictors {string.Join(", ", columns)} are collinear, so their coefficients cannot be told apart."
            )
            {
                Columns = columns,
            }
            : error;
}
