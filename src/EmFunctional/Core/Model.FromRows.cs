namespace EmFunctional;

public static partial class Model
{
    /// <summary>The cost assumed for a row of user code, in the units of <see cref="Chunks.Fold"/>.</summary>
    private const double WorkPerRow = 200;

    /// <summary>
    /// A model of independent rows from an exponential family. The E-step sums each row's expected statistics, on several
    /// threads with the same bits; the M-step is the complete-data estimate. Row scores, the bootstrap and online EM come with it.
    /// </summary>
    /// <param name="rows">The data, which is copied.</param>
    /// <param name="expect">A row and the parameters → its expected statistics and log-likelihood. The statistics must merge; see <see cref="IStatistics{TSelf}"/>.</param>
    /// <param name="estimate">Summed statistics and current parameters → the complete-data estimate.</param>
    /// <param name="weights">How many times each row counts.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The model, or <see cref="EmError.InvalidData"/> for no rows or bad weights.</returns>
    public static Either<EmError, Model<TParams, TStats>> FromRows<TRow, TParams, TStats>(
        IEnumerable<TRow> rows, Func<TRow, TParams, Expectation<TStats>> expect, Func<TStats, TParams, TParams> estimate,
        IEnumerable<double>? weights = null, int threads = 0)
    {
        ArgumentNullException.ThrowIfNull(expect);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        var fold = new RowFold<TRow, TParams, TStats>(expect, threads);
        TRow[] copied = [.. rows.Select(row => row is Array array ? (TRow)array.Clone() : row)];
        return
            from counts in RowWeights.Check(weights, copied.Length)
            let kept = copied.Select((row, i) => Weighted.Of(row, counts[i])).Where(row => row.Weight > 0).ToArray()
            select Create((TParams parameters) => fold.Over(kept, parameters), estimate)
                .WithRows(parameters => kept.Select(row => Weighted.Of(expect(row.Value, parameters).Statistics, row.Weight)))
                .WithBatches((parameters, batch, batches) => fold.Batch(kept, parameters, batch, batches))
                .WithResampling(seed => RowWeights.Resample(counts, seed).Bind(drawn => FromRows(copied, expect, estimate, drawn, threads)));
    }

    /// <summary>
    /// Like <see cref="FromRows"/>, for data larger than memory. Each E-step enumerates <paramref name="chunks"/> once and holds
    /// one chunk at a time, so the source must yield the same chunks each time.
    /// </summary>
    public static Model<TParams, TStats> FromChunks<TRow, TParams, TStats>(
        IEnumerable<IReadOnlyList<TRow>> chunks, Func<TRow, TParams, Expectation<TStats>> expect, Func<TStats, TParams, TParams> estimate,
        Func<TRow, double>? weight = null, int threads = 0)
    {
        ArgumentNullException.ThrowIfNull(chunks);
        ArgumentNullException.ThrowIfNull(expect);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        var fold = new RowFold<TRow, TParams, TStats>(expect, threads);
        IEnumerable<Weighted<TRow>[]> Checked()
        {
            var (seen, any) = (0, false);
            foreach (var chunk in chunks)
            {
                var rows = chunk.Select(row => Weighted.Of(row, RowWeights.Check(weight?.Invoke(row) ?? 1, seen++).OrThrow())).Where(row => row.Weight > 0).ToArray();
                any |= rows.Length > 0;
                if (rows.Length > 0) yield return rows;
            }
            if (!any) throw new EmException(new EmError.InvalidData("The source yielded no rows. It must yield the same chunks on every pass."));
        }

        return Create((TParams parameters) => Checked().Select(rows => fold.Over(rows, parameters)).Aggregate(fold.Merge), estimate)
            .WithRows(parameters => Checked().SelectMany(rows => rows).Select(row => Weighted.Of(expect(row.Value, parameters).Statistics, row.Weight)));
    }

    private sealed class RowFold<TRow, TParams, TStats>(Func<TRow, TParams, Expectation<TStats>> expect, int threads)
    {
        private readonly Monoid<TStats> monoid = Monoid<TStats>.Derived ?? throw new ArgumentException(Piece.Merge.Missing("A model of rows").Message, nameof(expect));

        public Expectation<TStats> Over(Weighted<TRow>[] rows, TParams parameters) =>
            Chunks.Fold(rows.Length, WorkPerRow, (from, to) => Pairwise(rows, parameters, from, to), Merge, threads);

        public TStats Batch(Weighted<TRow>[] rows, TParams parameters, int batch, int batches) => batch < rows.Length
            ? Over([.. Enumerable.Range(0, (rows.Length - batch + batches - 1) / batches).Select(i => rows[batch + i * batches])], parameters).Statistics
            : monoid.Scale(expect(rows[0].Value, parameters).Statistics, 0);

        public Expectation<TStats> Merge(Expectation<TStats> a, Expectation<TStats> b) =>
            new(monoid.Merge(a.Statistics, b.Statistics), a.LogLikelihood + b.LogLikelihood, a.Rounding + b.Rounding);

        /// <summary>Summing by halves keeps the rounding error near one ulp of the terms' size, however many there are.</summary>
        private Expectation<TStats> Pairwise(Weighted<TRow>[] rows, TParams parameters, int from, int to)
        {
            var middle = from + (to - from) / 2;
            if (to - from > 1) return Merge(Pairwise(rows, parameters, from, middle), Pairwise(rows, parameters, middle, to));
            var (row, weight) = rows[from];
            var (statistics, logLikelihood, rounding) = expect(row, parameters);
            return new(weight == 1 ? statistics : monoid.Scale(statistics, weight), weight * logLikelihood, weight * (rounding + Rounding.Epsilon * Math.Abs(logLikelihood ?? 0)));
        }
    }
}
