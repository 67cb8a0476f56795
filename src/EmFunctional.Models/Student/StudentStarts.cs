using MathNet.Numerics.Statistics;

namespace EmFunctional.Models;

/// <summary>
/// The starts of the t model. Its likelihood can have a maximum with light tails that covers all the rows, and another
/// with heavy tails about a dense core of them. So the starts range from the one to the other.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="fixedNu">ν, or null where it is estimated.</param>
internal sealed class StudentStarts(Dataset data, double? fixedNu)
{
    /// <summary>The first start has tails that are heavy but still have a variance and a kurtosis.</summary>
    private const double ModerateNu = 5;

    /// <summary>The second is all but normal.</summary>
    private const double LightNu = 30;

    /// <summary>A start need only be rough, so its medians are those of at most this many rows.</summary>
    private const int RowsForMedians = 2000;

    /// <summary>A normal variance is about 2.2 squared median absolute deviations; this is near enough.</summary>
    private const double VariancePerSquaredDeviation = 2;

    /// <summary>A core is looked for among this many rows.</summary>
    private const int RowsForCore = 400;

    /// <summary>This many of them are tried as its centre, so that several fall in the smallest core.</summary>
    private const int CentresTried = 50;

    /// <summary>
    /// The share of the rows in the core of each further start. Its ν is share/(1 − share), at which the pull of the
    /// core on the scale balances that of the other rows.
    /// </summary>
    private static readonly double[] CoreShares = [0.4, 0.2, 0.1];

    /// <summary>For a fixed ν of 1 or more the maximum is unique, and one start is enough.</summary>
    public int Count => fixedNu >= 1 ? 1 : 2 + CoreShares.Length;

    /// <summary>The medians, then the means, then ever smaller cores, and after those a random row.</summary>
    public Either<EmError, StudentParameters> Start(int index, Seed seed)
    {
        if (index == 1)
            return At(data.Summary().Means, data.Summary().Variances, LightNu);

        var (medians, variances) = RobustSummary(data.Subsample(RowsForMedians, seed));
        if (index == 0)
            return At(medians, variances, ModerateNu);
        if (index - 2 < CoreShares.Length)
            return AtCore(CoreShares[index - 2], variances, seed);

        return At(data.Row(seed.CreateRandom().Next(data.RowCount)), variances, ModerateNu);
    }

    /// <summary>The squared radius about a centre that takes in a share of the rows, and some that differ.</summary>
    private static double SquaredRadius(Dataset rows, RealVector centre, RealVector variances, double share)
    {
        var distances = new double[rows.RowCount];
        for (var j = 0; j < rows.ColumnCount; j++)
        {
            for (var i = 0; i < rows.RowCount; i++)
                distances[i] += (rows[i, j] - centre[j]) * (rows[i, j] - centre[j]) / variances[j];
        }

        var weights = RealVector.Generate(rows.RowCount, rows.Weight).ToArray();
        Array.Sort(distances, weights);

        var wanted = share * rows.TotalWeight;
        for (var i = 0; i < distances.Length; i++)
        {
            wanted -= weights[i];
            if (wanted <= 0 && distances[i] > 0)
                return distances[i];
        }
        return 1;
    }

    /// <summary>Medians, and variances from median absolute deviations, which outliers cannot spoil.</summary>
    private (RealVector Medians, RealVector Variances) RobustSummary(Dataset sample)
    {
        var medians = RealVector.Generate(data.ColumnCount, j => Statistics.Median(sample.Columns[j]));

        // The deviation is zero when most values are equal, and the plain variance then has to serve.
        double RobustVariance(int j)
        {
            var deviation = Statistics.Median(sample.Columns[j].Select(x => Math.Abs(x - medians[j])));
            return deviation > 0 ? VariancePerSquaredDeviation * deviation * deviation : data.Summary().Variances[j];
        }
        return (medians, RealVector.Generate(data.ColumnCount, RobustVariance));
    }

    /// <summary>At the smallest ball about a row that holds a share of the rows.</summary>
    private Either<EmError, StudentParameters> AtCore(double share, RealVector variances, Seed seed)
    {
        var rows = data.Subsample(RowsForCore, seed);
        var balls =
            from centre in rows.SampleRows(CentresTried, seed).Select(rows.Row)
            select (Centre: centre, SquaredRadius: SquaredRadius(rows, centre, variances, share));
        var core = balls.MinBy(ball => ball.SquaredRadius);

        // The mean square of each coordinate in a uniform ball is r²/(d + 2).
        return At(core.Centre, core.SquaredRadius / (data.ColumnCount + 2) * variances, share / (1 - share));
    }

    private Either<EmError, StudentParameters> At(RealVector location, RealVector variances, double nu) =>
        from scale in Covariance.FromMatrix(RealMatrix.FromDiagonal(variances), data.Names)
        select new StudentParameters(location, scale, fixedNu ?? nu);
}
