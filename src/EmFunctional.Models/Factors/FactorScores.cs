namespace EmFunctional.Models;

/// <summary>The distribution of each row's factors, given the values that it has.</summary>
public sealed record FactorScores
{
    private FactorScores(RealMatrix means, RealMatrix variances)
    {
        Means = means;
        Variances = variances;
    }

    /// <summary>The conditional means, or regression scores, with a column for each factor.</summary>
    public RealMatrix Means { get; }

    /// <summary>The conditional variances, in the same shape. They take the parameters as known.</summary>
    public RealMatrix Variances { get; }

    /// <summary>The scores of some linear map of the factors.</summary>
    internal static Either<EmError, FactorScores> Of(FactorParameters p, Dataset data, RealMatrix map)
    {
        var k = p.Loadings.ColumnCount;
        var means = new double[data.RowCount * k];
        var variances = new double[data.RowCount * k];
        var deviations = new double[data.ColumnCount];

        var patterns = Patterns.Of(data);
        foreach (var (pattern, rows) in patterns.Rows.Index())
        {
            var sigma = new FactorCovariance(p, patterns.Missing[pattern]);
            if (sigma.SmallestShare == 0)
                return new EmError.InvalidParameters("The covariance of these parameters is singular.");

            double[] remaining =
            [
                .. (map * sigma.OfFactors * map.Transpose()).Diagonal().Select(variance => Math.Max(variance, 0)),
            ];
            foreach (var i in rows)
            {
                for (var j = 0; j < deviations.Length; j++)
                    deviations[j] = double.IsNaN(data[i, j]) ? 0 : data[i, j] - p.Mean[j];

                sigma.Eliminate(deviations, means.AsSpan(i * k, k));
                remaining.CopyTo(variances, i * k);
            }
        }
        return new FactorScores(
            RealMatrix.Of(data.RowCount, k, means) * map.Transpose(),
            RealMatrix.Of(data.RowCount, k, variances)
        );
    }
}
