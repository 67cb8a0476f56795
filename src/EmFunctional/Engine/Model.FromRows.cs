namespace EmFunctional;

public static partial class Model
{
    /// <summary>
    /// A model of independent rows. Its E-step sums each row's expected statistics, on several threads with the same
    /// bits. Row scores, the bootstrap and online EM come with it. No rows, or a bad weight, comes back from the first
    /// pass as <see cref="EmError.InvalidData"/>.
    /// </summary>
    /// <param name="rows">The data, which is copied.</param>
    /// <param name="estep">
    /// A row and the parameters → its expected statistics and log-likelihood. The statistics must merge; see
    /// <see cref="IStatistics{TSelf}"/>.
    /// </param>
    /// <param name="mstep">Summed statistics and current parameters → new parameters.</param>
    /// <param name="weights">Each row's weight.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="weightsAre">What the weights stand for. By default only whole numbers are counts.</param>
    /// <param name="workPerRow">
    /// Roughly the arithmetic operations that a row takes, by default 200. Few rows get threads only if they are
    /// costly.
    /// </param>
    /// <exception cref="ArgumentException">The statistics do not merge.</exception>
    public static Model<TParams, TStats> FromRows<TRow, TParams, TStats>(
        IEnumerable<TRow> rows,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        IEnumerable<double>? weights = null,
        int threads = 0,
        WeightKind? weightsAre = null,
        double? workPerRow = null
    ) =>
        OfRows(
            new MergingFold<TRow, TParams, TStats>(estep, threads, workPerRow),
            Copied(rows),
            weights,
            weightsAre,
            Optional(mstep)
        );

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> FromRows<TRow, TParams, TStats>(
        IEnumerable<TRow> rows,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep,
        IEnumerable<double>? weights = null,
        int threads = 0,
        WeightKind? weightsAre = null,
        double? workPerRow = null
    ) =>
        OfRows(
            new MergingFold<TRow, TParams, TStats>(estep, threads, workPerRow),
            Copied(rows),
            weights,
            weightsAre,
            mstep ?? throw new ArgumentNullException(nameof(mstep))
        );

    /// <summary>
    /// Like <c>FromRows</c>, for rows that each bear on a few of many statistics, as a word does on its topics. A row
    /// adds to those, and does not return them all.
    /// </summary>
    /// <param name="rows">The data, which is copied.</param>
    /// <param name="length">The number of statistics.</param>
    /// <param name="estep">A row, the parameters and the sums to add to → the row's log-likelihood.</param>
    /// <param name="mstep">The sums and current parameters → new parameters.</param>
    /// <param name="weights">Each row's weight.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="weightsAre">What the weights stand for. By default only whole numbers are counts.</param>
    public static Model<TParams, RealVector> FromSparseRows<TRow, TParams>(
        IEnumerable<TRow> rows,
        int length,
        Func<TRow, TParams, SparseAccumulator, double> estep,
        Func<RealVector, TParams, TParams>? mstep = null,
        IEnumerable<double>? weights = null,
        int threads = 0,
        WeightKind? weightsAre = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(length);
        ArgumentNullException.ThrowIfNull(estep);

        return OfRows(
            new AccumulatingFold<TRow, TParams>(length, estep, threads),
            Copied(rows),
            weights,
            weightsAre,
            Optional(mstep)
        );
    }

    /// <summary>
    /// Like <c>FromRows</c>, for data larger than memory. Each E-step enumerates <paramref name="chunks"/> once and
    /// holds one chunk at a time, so the source must yield the same chunks each time.
    /// </summary>
    public static Model<TParams, TStats> FromChunks<TRow, TParams, TStats>(
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        Func<TRow, double>? weight = null,
        int threads = 0,
        WeightKind? weightsAre = null
    ) => OfChunks(new MergingFold<TRow, TParams, TStats>(estep, threads), chunks, weight, weightsAre, Optional(mstep));

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> FromChunks<TRow, TParams, TStats>(
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep,
        Func<TRow, double>? weight = null,
        int threads = 0,
        WeightKind? weightsAre = null
    ) =>
        OfChunks(
            new MergingFold<TRow, TParams, TStats>(estep, threads),
            chunks,
            weight,
            weightsAre,
            mstep ?? throw new ArgumentNullException(nameof(mstep))
        );

    private static TRow[] Copied<TRow>(IEnumerable<TRow> rows) =>
        [.. rows.Select(row => row is Array array ? (TRow)array.Clone() : row)];

    private static Model<TParams, TStats> OfRows<TRow, TParams, TStats>(
        RowFold<TRow, TParams, TStats> fold,
        TRow[] rows,
        IEnumerable<double>? weights,
        WeightKind? weightsAre,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    )
    {
        // A bad weight is not thrown here. It becomes the failure of the first pass.
        var checkedWeights = RowWeights.Check(weights, rows.Length);
        var totals = WeightTotals.Of(checkedWeights.IfLeft(RealVector.Of([])), weightsAre);
        var weighted = checkedWeights.Map(valid =>
            WithoutZeroWeights(rows.Select((row, i) => Weighted.Of(row, totals.Factor * valid[i])))
        );

        return Fused((TParams parameters) => fold.Over(weighted.OrThrow(), parameters), mstep)
            .WithRows(parameters => fold.Each(weighted.OrThrow(), parameters))
            .WithRowLogLikelihoods(parameters => fold.LogLikelihoods(weighted.OrThrow(), parameters))
            .WithBatches((parameters, batch, batches) => fold.Batch(weighted.OrThrow(), parameters, batch, batches))
            .WithResampling(Resampled)
            .WithFolds(Folds)
            .WithWeightKind(totals.Kind)
            .WithObservations(() => new($"rows of {typeof(TRow).Name}", totals.EffectiveSize));

        // Every n-th row is in one fold, so sorted data does no harm.
        Either<EmError, (Model<TParams, TStats>, Model<TParams, TStats>)> Folds(int left, int count) =>
            checkedWeights.Map(valid =>
            {
                Model<TParams, TStats> On(bool isFold) =>
                    OfRows(
                        fold,
                        rows,
                        valid.Select((weight, i) => i % count == left == isFold ? weight : 0),
                        totals.Kind,
                        mstep
                    );
                return (On(isFold: false), On(isFold: true));
            });

        Either<EmError, Model<TParams, TStats>> Resampled(Seed seed) =>
            from valid in checkedWeights
            from drawn in RowWeights.Resample(valid, seed, totals.Kind)
            select OfRows(fold, rows, drawn, totals.Kind, mstep);
    }

    private static Model<TParams, TStats> OfChunks<TRow, TParams, TStats>(
        RowFold<TRow, TParams, TStats> fold,
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, double>? weight,
        WeightKind? weightsAre,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    )
    {
        ArgumentNullException.ThrowIfNull(chunks);

        // Judging the weights takes a reading of the source, which is made once and only if there are any.
        var allWeights = weight is null ? [] : CheckedChunks(chunks, weight, () => 1).SelectMany(rows => rows);
        var totals = new Lazy<WeightTotals>(() => WeightTotals.Of(allWeights.Select(row => row.Weight), weightsAre));
        var weighted = CheckedChunks(chunks, weight, () => totals.Value.Factor);

        var model = Fused<TParams, TStats>(Estep, mstep)
            .WithRows(EachRow)
            .WithRowLogLikelihoods(parameters => weighted.SelectMany(rows => fold.LogLikelihoods(rows, parameters)));
        return new(model.Pieces with { WeightsAre = () => totals.Value.Kind });

        Expectation<TStats> Estep(TParams parameters) =>
            weighted.Select(rows => fold.Over(rows, parameters)).Aggregate(Expectation.Merge);

        IEnumerable<Weighted<TStats>> EachRow(TParams parameters) =>
            weighted.SelectMany(rows => fold.Each(rows, parameters));
    }

    /// <summary>
    /// Each enumeration reads the source once, and throws the failure for a bad weight or for no rows.
    /// </summary>
    private static IEnumerable<Weighted<TRow>[]> CheckedChunks<TRow>(
        IEnumerable<IReadOnlyList<TRow>> chunks,
        Func<TRow, double>? weight,
        Func<double> factorOfWeights
    )
    {
        var factor = factorOfWeights();
        var rowsBefore = 0;
        Weighted<TRow> Weigh(TRow row, int index) =>
            Weighted.Of(row, factor * RowWeights.Check(weight?.Invoke(row) ?? 1, rowsBefore + index).OrThrow());

        var isEmpty = true;
        foreach (var chunk in chunks)
        {
            var rows = WithoutZeroWeights(chunk.Select(Weigh));
            rowsBefore += chunk.Count;
            if (rows.Length == 0)
                continue;

            isEmpty = false;
            yield return rows;
        }

        if (isEmpty)
        {
            var message = "The source yielded no rows. It must yield the same chunks on every pass.";
            throw new EmException(new EmError.InvalidData(message));
        }
    }

    private static Weighted<TRow>[] WithoutZeroWeights<TRow>(IEnumerable<Weighted<TRow>> rows) =>
        [.. rows.Where(row => row.Weight > 0)];
}
