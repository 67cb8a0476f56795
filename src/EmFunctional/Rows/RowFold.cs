namespace EmFunctional;

/// <summary>Sums an E-step for one row over many.</summary>
internal sealed class RowFold<TRow, TParams, TStats>
{
    /// <summary>The cost assumed for a row of user code, in the units of <see cref="Chunks.Fold"/>.</summary>
    private const double WorkPerRow = 200;

    private readonly Func<TRow, TParams, Expectation<TStats>> estep;
    private readonly int threads;
    private readonly Monoid<TStats> monoid;

    public RowFold(Func<TRow, TParams, Expectation<TStats>> estep, int threads)
    {
        ArgumentNullException.ThrowIfNull(estep);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        if (Monoid<TStats>.Derived is not { } derived)
        {
            var obstacle = MonoidDerivation.Obstacle(typeof(TStats), "the whole");
            var message = $"{Piece.Merge.Missing("A model of rows")} The obstacle is {obstacle}.";
            throw new ArgumentException(message, nameof(estep));
        }

        this.estep = estep;
        this.threads = threads;
        monoid = derived;
    }

    /// <summary>The E-step over all the rows.</summary>
    public Expectation<TStats> Over(Weighted<TRow>[] rows, TParams parameters) =>
        Chunks.Fold(rows.Length, WorkPerRow, (from, to) => Pairwise(rows, parameters, from, to), monoid.Join, threads);

    /// <summary>The statistics of each row by itself.</summary>
    public IEnumerable<Weighted<TStats>> Each(Weighted<TRow>[] rows, TParams parameters) =>
        rows.Select(row => Weighted.Of(estep(row.Value, parameters).Statistics, row.Weight));

    /// <summary>The statistics of one of n batches, which takes every n-th row.</summary>
    public TStats Batch(Weighted<TRow>[] rows, TParams parameters, int batch, int batches)
    {
        // A batch with no rows still needs statistics of the right shape.
        if (batch >= rows.Length)
            return monoid.Scale(estep(rows[0].Value, parameters).Statistics, 0);

        var count = (rows.Length - batch + batches - 1) / batches;
        Weighted<TRow>[] ofBatch = [.. Enumerable.Range(0, count).Select(i => rows[batch + i * batches])];
        return Over(ofBatch, parameters).Statistics;
    }

    /// <summary>Summing by halves keeps the rounding error near one ulp of the terms, however many there are.</summary>
    private Expectation<TStats> Pairwise(Weighted<TRow>[] rows, TParams parameters, int from, int to)
    {
        if (to - from > 1)
        {
            var middle = from + (to - from) / 2;
            return monoid.Join(Pairwise(rows, parameters, from, middle), Pairwise(rows, parameters, middle, to));
        }

        var (row, weight) = rows[from];
        var (statistics, logLikelihood, reportedError) = estep(row, parameters);
        var weighted = weight == 1 ? statistics : monoid.Scale(statistics, weight);
        var error = reportedError + Rounding.Epsilon * Math.Abs(logLikelihood ?? 0);
        return new(weighted, weight * logLikelihood, weight * error);
    }
}
