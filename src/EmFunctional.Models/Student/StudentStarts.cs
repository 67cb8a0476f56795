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

    /// <summary>For a fixed ν of 1 or more complete rows have one maximum, and one start is enough.</summary>
    public int Count => fixedNu >= 1 && !data.HasMissing ? 1 : 2 + CoreShares.Length;

    /// <summary>The medians, then the means, then ever smaller cores, and after those a random row.</summary>
    public Either<EmError, StudentParameters> Start(int index, Seed seed)
    {
        if (index == 1)
            return At(data.Summary().Means, data.Summary().Variances, LightNu);

        var (medians, variances) = RobustSummary(data.Subsample(RowsForMedians, seed));
        if (index == 0)
            return At(medians, variances, ModerateNu);
        if (index - 2 < CoreShares.Length)
            return AtCore(CoreShares[index - 2], medians, variances, seed);

        var row = data.Row(seed.CreateRandom().Next(data.RowCount));
        return At(Filled(row, medians), variances, ModerateNu);
    }

    private static RealVector Filled(RealVector row, RealVector medians) =>
        RealVector.Generate(row.Count, j => double.IsNaN(row[j]) ? medians[j] : row[j]);

    /// <summary>A missing value is taken to be as far from the centre as the row's others are on average.</summary>
    private static double SquaredDistance(Dataset rows, int row, RealVector centre, RealVector variances)
    {
        var sum = 0.0;
        var observed = 0;
        for (var j = 0; j < rows.ColumnCount; j++)
        {
            var deviation = rows[row, j] - centre[j];
            if (double.IsNaN(deviation))
                continue;

            sum += deviation * deviation / variances[j];
            observed++;
        }
        return sum * ((double)rows.ColumnCount / observed);
    }

    /// <summary>The squared radius about a centre that takes in a share of the rows, and some that differ.</summary>
    private static double SquaredRadius(Dataset rows, RealVector centre, RealVector variances, double share)
    {
        var distances = RealVector.Generate(rows.RowCount, i => SquaredDistance(rows, i, centre, variances)).ToArray();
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
        // The sample may have no value in a column that is mostly missing.
        IEnumerable<double> Observed(int j) =>
            sample.Columns[j].Where(x => !double.IsNaN(x)).DefaultIfEmpty(data.Summary().Means[j]);

        var medians = RealVector.Generate(data.ColumnCount, j => Statistics.Median(Observed(j)));

        // The deviation is zero when most values are equal, and the plain variance then has to serve.
        double RobustVariance(int j)
        {
            var deviation = Statistics.Median(Observed(j).Select(x => Math.Abs(x - medians[j])));
            return deviation > 0 ? VariancePerSquaredDeviation * deviation * deviation : data.Summary().Variances[j];
        }
        return (medians, RealVector.Generate(data.ColumnCount, RobustVariance));
    }

    /// <summary>At the smallest ball about a row that holds a share of the rows.</summary>
    private Either<EmError, StudentParameters> AtCore(double share, RealVector medians, RealVector variances, Seed seed)
    {
        var rows = data.Subsample(RowsForCore, seed);
        var balls =
            from row in rows.SampleRows(CentresTried, seed)
            let centre = Filled(rows.Row(row), medians)
            select (Centre: centre, SquaredRadius: SquaredRadius(rows, centre, variances, share));
        var core = balls.MinBy(ball => ball.SquaredRadius);

        // The mean square of each coordinate in a uniform ball is r²/(d + 2).
        return At(core.Centre, core.SquaredRadius / (data.ColumnCount + 2) * variances, share / (1 - share));
    }

    private Either<EmError, StudentParameters> At(RealVector location, RealVector variances, double nu) =>
        ScaleOf(variances).Map(scale => new StudentParameters(location, scale, fixedNu ?? nu));

    /// <summary>With missing values, no correlation at all can be a saddle. So there is a slight one.</summary>
    private Either<EmError, Covariance> ScaleOf(RealVector variances) =>
        data.HasMissing
            ? IncompleteRows.Start(data, variances, index: 0, seed: default)
            : Covariance.FromMatrix(RealMatrix.FromDiagonal(variances), data.Names);
}
