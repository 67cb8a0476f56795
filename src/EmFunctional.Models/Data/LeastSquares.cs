using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Regression of responses y on an intercept and some predictors z. It works from the centred moments of (z, y), so
/// that the predictors' origin does not matter.
/// </summary>
internal static class LeastSquares
{
    /// <summary>The names of the coefficients.</summary>
    public static ValueList<string> Labels(Dataset predictors) => ["intercept", .. predictors.Names];

    /// <summary>
    /// The predictors with the weights of the rows, if they are complete and as many. Null stands for no predictors.
    /// </summary>
    public static Either<EmError, Dataset> Predictors(Dataset? predictors, Dataset rows)
    {
        if (predictors is null || predictors.ColumnCount == 0)
            return rows.WithColumns([]);

        if (predictors.RowCount != rows.RowCount)
        {
            var message = $"There are {rows.RowCount} rows of responses but {predictors.RowCount} of predictors.";
            return new EmError.InvalidData(message);
        }

        return from valid in predictors.Valid()
            from complete in valid.Complete("a predictor")
            select rows.WithColumns(complete.Columns, complete.Names);
    }

    /// <summary>
    /// The coefficients, with a row for each response: its intercept, and then its slopes. For f predictors and
    /// k responses,
    /// <code>
    /// slopes     = Cov(y, z) Cov(z)⁻¹     (k × f)
    /// intercepts = ȳ − slopes · z̄         (k)
    /// </code>
    /// </summary>
    public static Either<EmError, RealMatrix> Solve(Moments moments, ValueList<string> predictors)
    {
        var f = predictors.Count;
        var k = moments.Mean.Count - f;
        if (f == 0)
            return RealMatrix.Generate(k, 1, (a, _) => moments.Mean[a]);

        var meanOfZ = moments.Mean.Slice(0, f);
        var estimate = RealMatrix.Generate(f, f, (i, j) => moments.Scatter[i, j] / moments.Weight);
        if (!Formulas.CheckedCovariance(estimate, meanOfZ, predictors).TryGet(out var covarianceOfZ, out var singular))
            return BlamePredictors(singular);

        var crossCovariance = RealMatrix.Generate(k, f, (a, j) => moments.Scatter[f + a, j] / moments.Weight);
        var slopes = crossCovariance * covarianceOfZ.Whitener.Transpose() * covarianceOfZ.Whitener;
        double Intercept(int a) => moments.Mean[f + a] - slopes.Row(a).Dot(meanOfZ);

        return RealMatrix.Generate(k, f + 1, (a, j) => j == 0 ? Intercept(a) : slopes[a, j - 1]);
    }

    /// <summary>The predictors, unless some are constant or collinear. Those are named.</summary>
    public static Either<EmError, Dataset> RequireFullRank(Dataset predictors) =>
        predictors.ColumnCount == 0 ? predictors : Solve(MomentsOf(predictors), predictors.Names).Map(_ => predictors);

    /// <summary>
    /// The block "beta" of one response's coefficients, each on the scale of the response per unit of its predictor.
    /// </summary>
    public static Block Block(RealVector beta, Dataset predictors, RealVector variances, double responseVariance)
    {
        double PredictorVariance(int j) => j == 0 || j > variances.Count ? 1 : variances[j - 1];
        var scale = RealVector.Generate(beta.Count, j => Math.Sqrt(responseVariance / PredictorVariance(j)));

        return EmFunctional.Block.Of("beta", beta).WithLabels(Labels(predictors)).WithScale(scale);
    }

    /// <summary>Σ w (y − β₀ − slopes · z)², from the moments of (z, y).</summary>
    public static double ResidualSumOfSquares(Moments joint, double intercept, RealVector slopes)
    {
        var loadings = RealMatrix.Of(1, slopes.Count, slopes.AsSpan());
        var residuals = Residuals(joint, ([intercept], loadings));
        return residuals.ScatterAbout([0])[0, 0];
    }

    /// <summary>
    /// The moments of y − offset − W z, from those of (z, y), where W is the loadings. With A = [−W | I] their mean is
    /// A · mean − offset, and their scatter is A · scatter · Aᵀ.
    /// </summary>
    public static Moments Residuals(Moments joint, (RealVector Offset, RealMatrix Loadings) mean)
    {
        var (offset, loadings) = mean;
        var k = offset.Count;
        var f = loadings.ColumnCount;

        double Entry(int a, int j)
        {
            if (j < f)
                return -loadings[a, j];
            return j - f == a ? 1 : 0;
        }
        var map = RealMatrix.Generate(k, joint.Mean.Count, Entry);

        // Both triangles come from the same products, so that the scatter is exactly symmetric.
        var rows = Enumerable.Range(0, k).Select(map.Row).ToArray();
        var scatterTimesRows = Array.ConvertAll(rows, row => joint.Scatter * row);
        var scatter = RealMatrix.Generate(k, k, (a, b) => rows[Math.Max(a, b)].Dot(scatterTimesRows[Math.Min(a, b)]));

        return new(joint.Weight, map * joint.Mean - offset, scatter);
    }

    /// <summary>The moments of a table, with a missing value standing at its column's mean.</summary>
    public static Moments MomentsOf(Dataset data) =>
        MomentsOf(data, data.Summary().Means, new int[data.RowCount], groups: 1)[0];

    /// <summary>The moments of each group of rows, with a stand-in for the missing values of each column.</summary>
    [MethodImpl(Lanes.Hot)]
    public static Moments[] MomentsOf(Dataset data, RealVector standIns, int[] labels, int groups)
    {
        var columns = data.Columns;
        var sums = ValueList.Generate(groups, _ => new MomentSums(columns.Length));
        var row = new double[columns.Length];

        for (var i = 0; i < labels.Length; i++)
        {
            for (var j = 0; j < row.Length; j++)
                row[j] = double.IsNaN(columns[j][i]) ? standIns[j] : columns[j][i];
            sums[labels[i]].Add(row, data.Weight(i));
        }
        return [.. sums.Map(sum => sum.ToMoments())];
    }

    /// <summary>Restates a singular cross-product as a fault in the predictors.</summary>
    public static EmError BlamePredictors(EmError error)
    {
        if (error is not EmError.Degenerate singular)
            return error;

        var names = string.Join(", ", singular.Columns);
        var message =
            singular.Columns.Count == 1
                ? $"The predictor {names} is constant, so its coefficient cannot be estimated."
                : $"The predictors {names} are collinear, so their coefficients cannot be told apart.";
        return new EmError.InvalidData(message) { Columns = singular.Columns };
    }
}
