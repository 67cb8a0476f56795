namespace EmFunctional.Models;

/// <summary>
/// The row-by-row work that the normal model and the regression share. A row is any predictors followed by the responses, and only
/// responses are missing.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="covariance">The responses' covariance.</param>
/// <param name="mean">A row → the responses' mean.</param>
internal sealed class IncompleteRows(Dataset data, Covariance covariance, Func<int, RealVector> mean)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly int predictors = data.ColumnCount - covariance.Dimension;
    private readonly Dictionary<int, Conditional> conditionals = [];

    public static IEnumerable<Warning> NeverTogether(Dataset responses) =>
        Patterns
            .Of(responses)
            .NeverTogether(responses.ColumnCount)
            .Select(pair => new Warning(
                WarningKind.Unidentified,
                $"Columns {responses.Names[pair.J]} and {responses.Names[pair.I]} are never observed together, so the data do not determine their covariance."
            )
            {
                Parameters = [$"cov[{responses.Names[pair.I]},{responses.Names[pair.J]}]"],
            });

    /// <summary>
    /// A first covariance: the columns' variances with a slight correlation. With none at all, EM could not leave a saddle at zero
    /// correlation. Later starts draw the correlations.
    /// </summary>
    public static Either<EmError, Covariance> Start(Dataset responses, RealVector variances, int index, Seed seed)
    {
        var (d, random, never) = (
            responses.ColumnCount,
            seed.CreateRandom(),
            Patterns.Of(responses).NeverTogether(responses.ColumnCount).ToHashSet()
        );
        var lower = RealMatrix.Generate(d, d, (i, j) => i == j ? 1
            : j > i || never.Contains((i, j)) ? 0
            : (index == 0 ? 0.2 : 1.8 * random.NextDouble() - 0.9) / d);
        return Covariance.FromMatrix(
            RealMatrix.Generate(d, d, (i, j) =>
                lower[Math.Max(i, j), Math.Min(i, j)] * Math.Sqrt(variances[i]) * Math.Sqrt(variances[j])
            ),
            responses.Names
        );
    }

    /// <summary>½ tr(P Dₐ P D_b), the information on two entries of a covariance's lower triangle in one row of precision P.</summary>
    public static RealMatrix CovarianceInformation(RealMatrix p)
    {
        var pairs = Enumerable
            .Range(0, p.RowCount)
            .SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (I: i, J: j, Half: i == j ? 0.5 : 1)))
            .ToArray();
        return RealMatrix.Generate(pairs.Length, pairs.Length, (a, b) =>
            pairs[a].Half
            * pairs[b].Half
            * (
                p[pairs[a].I, pairs[b].I] * p[pairs[a].J, pairs[b].J]
                + p[pairs[a].I, pairs[b].J] * p[pairs[a].J, pairs[b].I]
            )
        );
    }

    /// <summary>The expected information given the patterns: Σ XᵀPX for the mean's parameters, beside that of the covariance.</summary>
    public RealMatrix ExpectedInformation(Func<int, RealMatrix> design)
    {
        var parts = patterns.Rows.Select(rows => (Rows: rows, Precision: For(rows[0]).ObservedPrecision())).ToArray();
        var first = parts
            .SelectMany(part =>
                part.Rows.Select(i => data.Weight(i) * (design(i).Transpose() * part.Precision * design(i)))
            )
            .Aggregate((a, b) => a + b);
        var second = parts
            .Select(part => part.Rows.Sum(data.Weight) * CovarianceInformation(part.Precision))
            .Aggregate((a, b) => a + b);
        return first.ToMathNet().DiagonalStack(second.ToMathNet());
    }

    public IEnumerable<Weighted<ValueList<Weighted<Moments>>>> Completions() =>
        Enumerable
            .Range(0, data.RowCount)
            .Select(i =>
            {
                var row = data.Row(i);
                var completed = For(i).Completions(RealVector.Of(row.AsSpan()[predictors..]), mean(i));
                return new Weighted<ValueList<Weighted<Moments>>>(
                    [
                        .. completed.Select(y =>
                            Weighted.Of(Moments.Of([.. row.Take(predictors), .. y.Value]), y.Weight)
                        ),
                    ],
                    data.Weight(i)
                );
            });

    /// <summary>The expected moments of every n-th row.</summary>
    public Moments Batch(int batch, int batches)
    {
        var (sums, row) = (new MomentSums(data.ColumnCount), new double[data.ColumnCount]);
        for (var i = batch; i < data.RowCount; i += batches)
        {
            Read(i, row).Fill(row.AsSpan(predictors), mean(i).AsSpan());
            sums.Add(row, data.Weight(i));
            sums.AddCovariance(patterns.Missing[patterns.OfRow[i]], For(i).Covariance, data.Weight(i));
        }
        return sums.ToMoments();
    }

    /// <summary>The moments of the rows with their missing values drawn, anew for each time that a row counts.</summary>
    public Moments Draw(Seed seed)
    {
        var (sums, row, random) = (new MomentSums(data.ColumnCount), new double[data.ColumnCount], seed.CreateRandom());
        for (var i = 0; i < data.RowCount; i++)
        {
            var conditional = Read(i, row);
            if (conditional.Missing.Length == 0)
                sums.Add(row, data.Weight(i));
            for (var left = data.Weight(i); left > 0 && conditional.Missing.Length > 0; left--)
            {
                conditional.Draw(row.AsSpan(predictors), mean(i).AsSpan(), random);
                sums.Add(row, Math.Min(left, 1));
            }
        }
        return sums.ToMoments();
    }

    /// <summary>The table with each missing value replaced by its conditional mean, or given a generator, by a draw.</summary>
    public Dataset Impute(Random? random)
    {
        var (columns, row) = (
            data.Columns.Select(column => (double[])column.Clone()).ToArray(),
            new double[data.ColumnCount]
        );
        for (var i = 0; i < data.RowCount; i++)
        {
            if (random is null)
                Read(i, row).Fill(row.AsSpan(predictors), mean(i).AsSpan());
            else
                Read(i, row).Draw(row.AsSpan(predictors), mean(i).AsSpan(), random);
            for (var j = predictors; j < data.ColumnCount; j++)
                columns[j][i] = row[j];
        }
        return data.WithColumns(columns, data.Names);
    }

    private Conditional Read(int i, double[] row)
    {
        for (var j = 0; j < row.Length; j++)
            row[j] = data[i, j];
        return For(i);
    }

    private Conditional For(int row) =>
        conditionals.TryGetValue(patterns.OfRow[row], out var known)
            ? known
            : conditionals[patterns.OfRow[row]] = new(
                covariance,
                Array.ConvertAll(patterns.Missing[patterns.OfRow[row]], j => j - predictors)
            );
}
