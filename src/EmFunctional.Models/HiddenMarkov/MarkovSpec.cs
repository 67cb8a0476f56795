namespace EmFunctional.Models;

/// <summary>A hidden Markov model that has no data yet. Get one from <see cref="HiddenMarkov.Of"/>.</summary>
/// <remarks>A table has a row for each step, in order. NaN marks a missing observation.</remarks>
public sealed record MarkovSpec<TComponent>
    : Spec<HiddenMarkov<TComponent>, MarkovParameters<TComponent>, LatentStatistics>
{
    internal MarkovSpec(LatentForm<TComponent> form) => Form = form;

    internal LatentForm<TComponent> Form { get; init; }

    private string? Ids { get; init; }

    private int Lags { get; init; }

    /// <summary>
    /// The same, with transitions that depend on some columns by a multinomial logit. A step's covariates govern the
    /// move into it, so only those of a first step may be missing.
    /// </summary>
    public MarkovSpec<TComponent> WithTransitionsFrom(params IEnumerable<string> covariates) =>
        this with
        {
            Form = Form with { Covariates = [.. covariates] },
        };

    /// <summary>
    /// The same, where a column has the state of some steps, from 0, and NaN in the others. New steps need not have it.
    /// </summary>
    public MarkovSpec<TComponent> WithLabels(string column) => this with { Form = Form with { Labels = column } };

    /// <summary>The same, where the numbers in a column tell independent sequences apart.</summary>
    public MarkovSpec<TComponent> WithSequences(string column) => this with { Ids = column };

    /// <summary>
    /// The switching autoregression: a regression that also takes so many earlier values of its response, as the
    /// predictors "lag1" and so on. The first steps of each sequence are then given, and not fitted.
    /// </summary>
    /// <exception cref="InvalidOperationException">The family is no regression.</exception>
    public MarkovSpec<TComponent> WithLags(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return Form.Family is { TakesLags: true, Columns: not null }
            ? this with
            {
                Lags = count,
            }
            : throw new InvalidOperationException("Only a regression takes lags.");
    }

    /// <inheritdoc/>
    public override Either<EmError, HiddenMarkov<TComponent>> Bind(Dataset data, int threads = 0) =>
        OnSequences(data, fitted: null, (form, sequences, _) => HiddenMarkov<TComponent>.Of(this, sequences, threads));

    /// <summary>
    /// Each step's "state" on the likeliest path, and "probability1" and so on, given its whole sequence. Noise adds
    /// "probabilityNoise", and regressions "fitted".
    /// </summary>
    public override Either<EmError, Dataset> Predict(MarkovParameters<TComponent> parameters, Dataset data) =>
        OfEachStep(parameters, data, (decoder, sequence) =>
        {
            var smoothed = decoder.Smooth(sequence);
            return TableOf(smoothed.Labels, smoothed.Memberships)
                .Beside(smoothed.Noise.Count == 0 ? null : PredictionTable.Of("probabilityNoise", smoothed.Noise));
        });

    /// <summary>The same given only the steps up to each, whose state is the likeliest at that step.</summary>
    public Either<EmError, Dataset> Filter(MarkovParameters<TComponent> parameters, Dataset data) =>
        OfEachStep(parameters, data, (decoder, sequence) => TableOf(decoder.Filter(sequence)));

    /// <summary>
    /// So many rows for each sequence in turn, with the states of the steps after its end, and the means
    /// "expected[column]".
    /// </summary>
    public Either<EmError, Dataset> Forecast(MarkovParameters<TComponent> parameters, Dataset data, int ahead) =>
        Decode(parameters, data, (decoder, _) =>
        {
            MarkovForecast[] all = [.. decoder.Sequences.Indices.Select(sequence => decoder.Forecast(sequence, ahead))];
            string[] names =
            [
                .. decoder
                    .Rows.Family.MeanNames.Take(all.Max(own => own.Means.ColumnCount))
                    .Select(name => $"expected[{name}]"),
            ];

            Dataset Means(MarkovForecast own) =>
                Dataset.Generate(ahead, names.Length, (h, j) =>
                    j < own.Means.ColumnCount ? own.Means[h, j] : double.NaN
                );
            return Dataset.Stacked([
                .. all.Select(own => TableOf(own.Memberships).Beside(Means(own).WithNames(names))),
            ]);
        });

    /// <summary>Draws a sequence of so many steps, which starts as a new one is taken to.</summary>
    /// <inheritdoc cref="MixtureSpec{TComponent}.Sample"/>
    public Dataset Sample(MarkovParameters<TComponent> parameters, int count, Seed seed = default, Dataset? like = null)
    {
        var form = like is null ? Form with { Labels = null } : Form.For(like);
        var steps = like is null ? null : Arrange(form, like, parameters.Columns).OrThrow();
        return Sample(form, parameters, count, seed, steps).WithoutRepeats();
    }

    /// <inheritdoc/>
    public override string ToString() => $"hidden Markov model with {Form.Size} {Form.Family} states";

    /// <summary>The model of sequences that are tables of their own.</summary>
    internal Either<EmError, HiddenMarkov<TComponent>> Bind(IReadOnlyList<Dataset> sequences, int threads)
    {
        if (Form.Family.Columns is null && sequences.Any(sequence => sequence.ColumnCount != sequences[0].ColumnCount))
            return new EmError.InvalidData("The sequences differ in their number of columns.");

        return from arranged in sequences.Select(own => Form.Arrange(own, FittedColumns.Of(sequences[0]))).Collect()
            from model in HiddenMarkov<TComponent>.Of(this, arranged, threads)
            select model;
    }

    internal override int? Size => Form.Size;

    internal override IEnumerable<MarkovSpec<TComponent>> Variants =>
        Form.Family.Variants.Select(family => this with { Form = Form with { Family = family } });

    internal override MarkovSpec<TComponent> With(int size, bool addsNoise) =>
        this with
        {
            Form = Form.With(size, addsNoise),
        };

    internal override object KeyOn(Dataset data) => (Form.KeyOn(Ids is null ? data : data.Without([Ids])), Ids, Lags);

    internal static Dataset Sample(
        LatentForm<TComponent> form,
        MarkovParameters<TComponent> parameters,
        int count,
        Seed seed,
        Dataset? arranged
    )
    {
        var steps =
            arranged is null || form.Covariates.Count == 0 ? arranged : Sequences.Of([arranged], form).OrThrow().Table;
        var first =
            steps is null || parameters.LogOdds is null
                ? []
                : form.CovariatesIn(steps).Complete("a predictor").OrThrow().Row(0);
        return form.Sample(
            first.Count == 0 && parameters.LogOdds is not null ? parameters : parameters.ForNewSequence(first),
            count,
            seed,
            steps
        );
    }

    /// <summary>One sequence's columns in the form's order, with any lags after the family's own.</summary>
    internal Either<EmError, Dataset> Arrange(LatentForm<TComponent> form, Dataset sequence, FittedColumns? fitted)
    {
        Dataset WithLagged(Dataset arranged)
        {
            var values = form.ValuesIn(arranged);
            var lagged = Dataset.Generate(values.RowCount, Lags, (t, j) => t > j ? values[t - j - 1, 0] : double.NaN);
            return values
                .Beside(lagged.WithNames(Enumerable.Range(1, Lags).Select(lag => Invariant($"lag{lag}"))))
                .Beside(arranged.Part(values.ColumnCount..));
        }

        return form.Arrange(sequence, fitted).Map(arranged => Lags == 0 ? arranged : WithLagged(arranged));
    }

    private static Dataset TableOf(RealMatrix probabilities) =>
        TableOf(Decoder<TComponent>.Likeliest(probabilities), probabilities);

    private static Dataset TableOf(IEnumerable<int> states, RealMatrix probabilities) =>
        PredictionTable
            .Of("state", states.Select(state => state + 1.0))
            .Beside(PredictionTable.Numbered("probability", probabilities));

    /// <summary>Joins a table for each sequence, and puts the steps back in the order in which they came.</summary>
    private Either<EmError, Dataset> OfEachStep(
        MarkovParameters<TComponent> parameters,
        Dataset data,
        Func<Decoder<TComponent>, int, Dataset> ofSequence
    ) => Decode(parameters, data, (decoder, origins) =>
        {
            var table = Dataset.Stacked([
                .. decoder.Sequences.Indices.Select(sequence => ofSequence(decoder, sequence)),
            ]);
            var means = decoder.Rows.Means(parameters.States);
            double Fitted(int t) => means.Row(t).Select((mean, state) => mean * table[t, 1 + state]).Sum();

            var fitted =
                means.ColumnCount == 0
                    ? null
                    : PredictionTable.Of("fitted", Enumerable.Range(0, table.RowCount).Select(Fitted));
            return table.Beside(fitted).Take([.. Enumerable.Range(0, origins.Length).OrderBy(step => origins[step])]);
        });

    private Either<EmError, Dataset> Decode(
        MarkovParameters<TComponent> parameters,
        Dataset data,
        Func<Decoder<TComponent>, int[], Dataset> question
    ) =>
        (this with { Form = Form.For(data) }).OnSequences(data, parameters.Columns, (form, sequences, origins) =>
            Decoder<TComponent>.Ask(form, sequences, parameters, decoder => question(decoder, origins))
        );

    /// <summary>
    /// Works on the arranged sequences, given the table's row of each of their steps. A fault names that row.
    /// </summary>
    private Either<EmError, TResult> OnSequences<TResult>(
        Dataset data,
        FittedColumns? fitted,
        Func<LatentForm<TComponent>, ValueList<Dataset>, int[], Either<EmError, TResult>> work
    )
    {
        var all = Enumerable.Range(0, data.RowCount);
        if (Ids is null || data.RowCount == 0)
            return Arrange(Form, data, fitted).Bind(only => work(Form, [only], [.. all]));

        return from ids in data.Named([Ids]).Bind(column => column.Complete("a sequence"))
            let groups = all.GroupBy(row => ids[row, 0]).Select(rows => rows.ToArray()).ToArray()
            let origins = groups.SelectMany(rows => rows).ToArray()
            let steps = data.Without([Ids])
            from sequences in groups.Select(rows => Arrange(Form, steps.Take(rows), fitted)).Collect()
            from result in work(Form, sequences, origins)
                .MapLeft(fault =>
                    fault is EmError.InvalidData { Row: { } row } inRow
                        ? inRow with
                        {
                            Row = origins[row - 1] + 1,
                        }
                        : fault
                )
            select result;
    }
}
