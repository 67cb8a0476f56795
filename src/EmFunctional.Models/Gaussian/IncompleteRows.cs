using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The row-by-row work that the normal model and the regression share. A row is any predictors followed by the
/// responses, and only responses are missing.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="covariance">The responses' covariance.</param>
/// <param name="mean">A row's index → the responses' mean.</param>
internal sealed class IncompleteRows(Dataset data, Covariance covariance, Func<int, RealVector> mean)
{
    /// <summary>
    /// The first start's correlations, times the number of columns. With none at all, EM could not leave a saddle at
    /// zero correlation.
    /// </summary>
    private const double FirstCorrelation = 0.2;

    /// <summary>
    /// The largest size of a later start's correlations, times the number of columns. Below one, the matrix is
    /// diagonally dominant and so positive definite.
    /// </summary>
    private const double LargestCorrelation = 0.9;

    private readonly Patterns patterns = Patterns.Of(data);
    private readonly int predictorCount = data.ColumnCount - covariance.Dimension;
    private readonly Conditional?[] conditionalOfPattern = new Conditional?[Patterns.Of(data).Rows.Length];

    /// <summary>A warning for each pair of columns that no row has both of.</summary>
    public static IEnumerable<Warning> NeverTogether(Dataset responses)
    {
        var pairs = Patterns.Of(responses).NeverTogether(responses.ColumnCount);
        return pairs.Select(pair => UnidentifiedCovariance(responses.Names[pair.Later], responses.Names[pair.Earlier]));
    }

    /// <summary>
    /// A starting covariance: the columns' variances with slight correlations, which every start but the first draws.
    /// Columns that are never observed together start uncorrelated.
    /// </summary>
    public static Either<EmError, Covariance> Start(Dataset responses, RealVector variances, int index, Seed seed)
    {
        var d = responses.ColumnCount;
        var random = seed.CreateRandom();
        var neverTogether = Patterns.Of(responses).NeverTogether(d).ToHashSet();

        double LowerTriangle(int i, int j)
        {
            if (i == j)
                return 1;
            if (j > i || neverTogether.Contains((i, j)))
                return 0;
            if (index == 0)
                return FirstCorrelation / d;
            return (2 * LargestCorrelation * random.NextDouble() - LargestCorrelation) / d;
        }
        var correlations = RealMatrix.Generate(d, d, LowerTriangle);

        double Entry(int i, int j) =>
            correlations[Math.Max(i, j), Math.Min(i, j)] * Math.Sqrt(variances[i]) * Math.Sqrt(variances[j]);
        return Covariance.FromMatrix(RealMatrix.Generate(d, d, Entry), responses.Names);
    }

    /// <summary>
    /// The information that one row of precision P has on the lower triangle of its covariance. For two entries a and b
    /// it is ½ tr(P Dₐ P D_b), where Dₐ is the derivative of the covariance by entry a.
    /// </summary>
    public static RealMatrix CovarianceInformation(RealMatrix p)
    {
        var lowerTriangle =
            from i in Enumerable.Range(0, p.RowCount)
            from j in Enumerable.Range(0, i + 1)
            select (i, j);
        var entries = lowerTriangle.ToArray();

        // An entry on the diagonal stands in the matrix once and any other twice, so the first counts half.
        static double Share(int i, int j) => i == j ? 0.5 : 1;

        double Information(int a, int b)
        {
            var (i, j) = entries[a];
            var (k, l) = entries[b];
            return Share(i, j) * Share(k, l) * (p[i, k] * p[j, l] + p[i, l] * p[j, k]);
        }

        return RealMatrix.Generate(entries.Length, entries.Length, Information);
    }

    /// <summary>
    /// The expected information given the patterns. It is block diagonal: Σ w XᵀPX for the mean's parameters, and then
    /// that of the covariance. P is the precision of a row's observed responses.
    /// </summary>
    /// <param name="design">A row's index → X, the derivative of its mean by the mean's parameters.</param>
    public RealMatrix ExpectedInformation(Func<int, RealMatrix> design)
    {
        var precisions = Array.ConvertAll(patterns.Rows, rows => ConditionalOf(rows[0]).ObservedPrecision());

        RealMatrix OnMean(int row, RealMatrix p) => data.Weight(row) * (design(row).Transpose() * p * design(row));
        var onMean = patterns
            .Rows.SelectMany((rows, pattern) => rows.Select(row => OnMean(row, precisions[pattern])))
            .Aggregate((a, b) => a + b);

        var onCovariance = patterns
            .Rows.Select((rows, pattern) => rows.Sum(data.Weight) * CovarianceInformation(precisions[pattern]))
            .Aggregate((a, b) => a + b);

        return onMean.ToMathNet().DiagonalStack(onCovariance.ToMathNet());
    }

    /// <summary>For Louis' formula, each row's possible complete statistics with their probabilities.</summary>
    public IEnumerable<Weighted<ValueList<Weighted<Moments>>>> Completions() =>
        Enumerable.Range(0, data.RowCount).Select(i => Weighted.Of(CompletionsOf(i), data.Weight(i)));

    /// <summary>The expected moments of every n-th row.</summary>
    public Moments Batch(int batch, int batches)
    {
        var sums = new MomentSums(data.ColumnCount);
        var row = new double[data.ColumnCount];

        for (var i = batch; i < data.RowCount; i += batches)
        {
            Read(i, row);
            var conditional = ConditionalOf(i);
            conditional.Fill(row.AsSpan(predictorCount), mean(i).AsSpan());

            sums.Add(row, data.Weight(i));
            sums.AddCovariance(patterns.Missing[patterns.OfRow[i]], conditional.Covariance, data.Weight(i));
        }
        return sums.ToMoments();
    }

    /// <summary>
    /// The moments of the rows with their missing values drawn, anew for each time that a row counts.
    /// </summary>
    public Moments Draw(Seed seed)
    {
        var sums = new MomentSums(data.ColumnCount);
        var row = new double[data.ColumnCount];
        var random = seed.CreateRandom();

        for (var i = 0; i < data.RowCount; i++)
        {
            Read(i, row);
            var conditional = ConditionalOf(i);
            if (conditional.Missing.Length == 0)
            {
                sums.Add(row, data.Weight(i));
                continue;
            }

            for (var remaining = data.Weight(i); remaining > 0; remaining--)
            {
                conditional.Draw(row.AsSpan(predictorCount), mean(i).AsSpan(), random);
                sums.Add(row, Math.Min(remaining, 1));
            }
        }
        return sums.ToMoments();
    }

    /// <summary>
    /// The table with each missing value replaced by its conditional mean, or given a generator, a draw.
    /// </summary>
    public Dataset Impute(Random? random)
    {
        var columns = Array.ConvertAll(data.Columns, column => (double[])column.Clone());
        var row = new double[data.ColumnCount];
        var responses = row.AsSpan(predictorCount);

        for (var i = 0; i < data.RowCount; i++)
        {
            Read(i, row);
            if (random is null)
                ConditionalOf(i).Fill(responses, mean(i).AsSpan());
            else
                ConditionalOf(i).Draw(responses, mean(i).AsSpan(), random);

            for (var j = predictorCount; j < data.ColumnCount; j++)
                columns[j][i] = row[j];
        }
        return data.WithColumns(columns, data.Names);
    }

    private static Warning UnidentifiedCovariance(string later, string earlier)
    {
        var message =
            $"Columns {earlier} and {later} are never observed together, "
            + "so the data do not determine their covariance.";
        return new(WarningKind.Unidentified, message) { Parameters = [$"cov[{later},{earlier}]"] };
    }

    private ValueList<Weighted<Moments>> CompletionsOf(int i)
    {
        var row = data.Row(i);
        var responses = RealVector.Of(row.AsSpan()[predictorCount..]);
        Moments WithPredictors(RealVector completed) => Moments.Of([.. row.Take(predictorCount), .. completed]);

        var completions = ConditionalOf(i).Completions(responses, mean(i));
        return [.. completions.Select(completion => Weighted.Of(WithPredictors(completion.Value), completion.Weight))];
    }

    [MethodImpl(Lanes.Hot)]
    private void Read(int i, double[] row)
    {
        var columns = data.Columns;
        for (var j = 0; j < row.Length; j++)
            row[j] = columns[j][i];
    }

    /// <summary>The distribution of a row's missing responses. It is factored once for each pattern.</summary>
    private Conditional ConditionalOf(int row)
    {
        var pattern = patterns.OfRow[row];
        var missing = patterns.Missing[pattern];
        int[] AmongResponses() => Array.ConvertAll(missing, j => j - predictorCount);
        return conditionalOfPattern[pattern] ??= new(covariance, predictorCount == 0 ? missing : AmongResponses());
    }
}
