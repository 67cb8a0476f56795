namespace EmFunctional;

public static partial class Model
{
    /// <summary>
    /// A model of independent rows. Its E-step sums each row's expected statistics, on several threads with the same bits. Row scores,
    /// the bootstrap and online EM come with it. No rows, or a bad weight, comes back from the first pass as <see cref="EmError.InvalidData"/>.
    /// </summary>
    /// <param name="rows">The data, which is copied.</param>
    /// <param name="estep">A row and the parameters → its expected statistics and log-likelihood. The statistics must merge; see <see cref="IStatistics{TSelf}"/>.</param>
    /// <param name="mstep">Summed statistics and current parameters → new parameters.</param>
    /// <param name="weights">How many times each row counts.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <exception cref="ArgumentException">The statistics do not merge.</exception>
    public static Model<TParams, TStats> FromRows<TRow, TParams, TStats>(
        IEnumerable<TRow> rows,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        IEnumerable<double>? weights = null,
        int threads = 0
    ) => OfRows(new RowFold<TRow, TParams, TStats>(estep, threads), Copied(rows), weights, Optional(mstep));

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> FromRows<TRow, TParams, TStats>(
        IEnumerable<TRow> rows,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep,
        IEnumerable<double>? weights = null,
        int threads = 0
    ) =>
        OfRows(
            new RowFold<TRow, TParams, TStats>(estep, threads),
            Copied(rows),
            weights,
            mstep ?? throw new ArgumentNullException(nameof(mstep))
        );

    /// <summary>
    /// Like <c>FromRows</c>, for data larger than memory. Each E-step enumerates <paramref name="chunks"/> once and holds
    /// one chunk at a time, so the source must yield the same chunks each time.
    /// </summary>
    public static Model<TParams, TStats> FromChunks<TRow, TParams, TStats>(
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        Func<TRow, double>? weight = null,
        int threads = 0
    ) => OfChunks(new RowFold<TRow, TParams, TStats>(estep, threads), chunks, weight, Optional(mstep));

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> FromChunks<TRow, TParams, TStats>(
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep,
        Func<TRow, double>? weight = null,
        int threads = 0
    ) =>
        OfChunks(
            new RowFold<TRow, TParams, TStats>(estep, threads),
            chunks,
            weight,
            mstep ?? throw new ArgumentNullException(nameof(mstep))
        );

    private static TRow[] Copied<TRow>(IEnumerable<TRow> rows) =>
        [.. rows.Select(row => row is Array array ? (TRow)array.Clone() : row)];

    private static Model<TParams, TStats> OfRows<TRow, TParams, TStats>(
        RowFold<TRow, TParams, TStats> fold,
        TRow[] rows,
        IEnumerable<double>? weights,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    )
    {
        var counts = RowWeights.Check(weights, rows.Length);
        var kept = counts.Map(valid =>
            rows.Select((row, i) => Weighted.Of(row, valid[i])).Where(row => row.Weight > 0).ToArray()
        );
        return Fused((TParams parameters) => fold.Over(kept.OrThrow(), parameters), mstep)
            .WithRows(parameters => fold.Each(kept.OrThrow(), parameters))
            .WithBatches((parameters, batch, batches) => fold.Batch(kept.OrThrow(), parameters, batch, batches))
            .WithResampling(seed =>
                counts.Bind(valid => RowWeights.Resample(valid, seed)).Map(drawn => OfRows(fold, rows, drawn, mstep))
            );
    }

    private static Model<TParams, TStats> OfChunks<TRow, TParams, TStats>(
        RowFold<TRow, TParams, TStats> fold,
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, double>? weight,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    )
    {
        ArgumentNullException.ThrowIfNull(chunks);
        IEnumerable<Weighted<TRow>[]> Checked()
        {
            var (seen, any) = (0, false);
            foreach (var chunk in chunks)
            {
                var rows = chunk
                    .Select(row => Weighted.Of(row, RowWeights.Check(weight?.Invoke(row) ?? 1, seen++).OrThrow()))
                    .Where(row => row.Weight > 0)
                    .ToArray();
                any |= rows.Length > 0;
                if (rows.Length > 0)
                    yield return rows;
            }
            if (!any)
                throw new EmException(
                    new EmError.InvalidData("The source yielded no rows. It must yield the same chunks on every pass.")
                );
        }

        return Fused(
                (TParams parameters) =>
                    Checked().Select(rows => fold.Over(rows, parameters)).Aggregate(Expectation.Merge),
                mstep
            )
            .WithRows(parameters => Checked().SelectMany(rows => fold.Each(rows, parameters)));
    }
}
