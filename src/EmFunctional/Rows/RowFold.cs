namespace EmFunctional;

/// <summary>Sums an E-step for one row over many.</summary>
/// <param name="monoid">How the statistics add.</param>
/// <param name="threads">The most threads to use.</param>
internal abstract class RowFold<TRow, TParams, TStats>(Monoid<TStats> monoid, int threads)
{
    /// <summary>The cost assumed for a row of user code, in the units of <see cref="Chunks.Fold"/>.</summary>
    protected const double UsualWorkPerRow = 200;

    /// <summary>
    /// So many rows are added one after another. Those sums are then added by halves, which keeps the rounding error
    /// near an ulp or two of the terms however many there are.
    /// </summary>
    protected const int RowsInSequence = 128;

    private readonly int threads = threads >= 0 ? threads : throw new ArgumentOutOfRangeException(nameof(threads));

    protected Monoid<TStats> Monoid => monoid;

    protected virtual double WorkPerRow => UsualWorkPerRow;

    /// <summary>The E-step over all the rows.</summary>
    public Expectation<TStats> Over(Weighted<TRow>[] rows, TParams parameters) =>
        Chunks.Fold(
            rows.Length,
            WorkPerRow,
            (from, to) => Sum(rows.AsSpan(from..to), parameters),
            monoid.Join,
            threads
        );

    /// <summary>The statistics of each row by itself.</summary>
    public IEnumerable<Weighted<TStats>> Each(Weighted<TRow>[] rows, TParams parameters) =>
        rows.Select(row => Weighted.Of(Sum([row with { Weight = 1 }], parameters).Statistics, row.Weight));

    /// <summary>The statistics of one of n batches, which takes every n-th row.</summary>
    public TStats Batch(Weighted<TRow>[] rows, TParams parameters, int batch, int batches)
    {
        // A batch with no rows still needs statistics of the right shape.
        if (batch >= rows.Length)
            return monoid.Scale(Sum([rows[0]], parameters).Statistics, 0);

        var count = (rows.Length - batch + batches - 1) / batches;
        Weighted<TRow>[] ofBatch = [.. Enumerable.Range(0, count).Select(i => rows[batch + i * batches])];
        return Over(ofBatch, parameters).Statistics;
    }

    /// <summary>The E-step over one thread's rows, of which there is at least one.</summary>
    protected abstract Expectation<TStats> Sum(ReadOnlySpan<Weighted<TRow>> rows, TParams parameters);

    /// <summary>Each row's log-likelihood, beside its weight.</summary>
    public IEnumerable<Weighted<double>> LogLikelihoods(Weighted<TRow>[] rows, TParams parameters) =>
        from row in rows
        let alone = Sum([row with { Weight = 1 }], parameters)
        select Weighted.Of(alone.LogLikelihood ?? double.NaN, row.Weight);
}
