namespace EmFunctional;

/// <summary>Sums an E-step for one row over many.</summary>
internal sealed class RowFold<TRow, TParams, TStats>(Func<TRow, TParams, Expectation<TStats>> estep, int threads)
{
    /// <summary>The cost assumed for a row of user code, in the units of <see cref="Chunks.Fold"/>.</summary>
    private const double WorkPerRow = 200;

    private readonly Func<TRow, TParams, Expectation<TStats>> estep = estep
        ?? throw new ArgumentNullException(nameof(estep));
    private readonly int threads = threads >= 0 ? threads : throw new ArgumentOutOfRangeException(nameof(threads));
    private readonly Monoid<TStats> monoid = Monoid<TStats>.Derived
        ?? throw new ArgumentException(
            $"{Piece.Merge.Missing("A model of rows")} The obstacle is {Monoid.Obstacle(typeof(TStats), "the whole")}.",
            nameof(estep)
        );

    public Expectation<TStats> Over(Weighted<TRow>[] rows, TParams parameters) =>
        Chunks.Fold(rows.Length, WorkPerRow, (from, to) => Pairwise(rows, parameters, from, to), monoid.Join, threads);

    public IEnumerable<Weighted<TStats>> Each(Weighted<TRow>[] rows, TParams parameters) =>
        rows.Select(row => Weighted.Of(estep(row.Value, parameters).Statistics, row.Weight));

    public TStats Batch(Weighted<TRow>[] rows, TParams parameters, int batch, int batches) =>
        batch < rows.Length
            ? Over(
                [
                    .. Enumerable
                        .Range(0, (rows.Length - batch + batches - 1) / batches)
                        .Select(i => rows[batch + i * batches]),
                ],
                parameters
            ).Statistics
            : monoid.Scale(estep(rows[0].Value, parameters).Statistics, 0);

    /// <summary>Summing by halves keeps the rounding error near one ulp of the terms' size, however many there are.</summary>
    private Expectation<TStats> Pairwise(Weighted<TRow>[] rows, TParams parameters, int from, int to)
    {
        var middle = from + (to - from) / 2;
        if (to - from > 1)
            return monoid.Join(Pairwise(rows, parameters, from, middle), Pairwise(rows, parameters, middle, to));
        var (row, weight) = rows[from];
        var (statistics, logLikelihood, rounding) = estep(row, parameters);
        return new(
            weight == 1 ? statistics : monoid.Scale(statistics, weight),
            weight * logLikelihood,
            weight * (rounding + Rounding.Epsilon * Math.Abs(logLikelihood ?? 0))
        );
    }
}
