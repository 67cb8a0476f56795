using Parameters = EmFunctional.Models.MarkovParameters<EmFunctional.Models.GlmComponent>;

namespace EmFunctional.Models;

/// <summary>
/// Hidden Markov models of <see cref="Family.Regression"/> (Goldfeld and Quandt 1973), for steps whose parts are tables
/// of their own. Any concomitants are the covariates of the transitions.
/// </summary>
public static class MarkovRegression
{
    /// <summary>
    /// The model of one or more independent sequences. A step whose response, offset or any predictor is NaN has no
    /// observation, and the chain still moves through it.
    /// </summary>
    /// <param name="sequences">The sequences, with no weights. A fault's row is counted through all of them.</param>
    /// <param name="states">The number of regressions, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, HiddenMarkov<GlmComponent>> Create(
        IReadOnlyList<GlmData> sequences,
        int states,
        int threads = 0
    ) => Bind(SpecOf(sequences, states), sequences, threads);

    private static MarkovSpec<GlmComponent> SpecOf(IReadOnlyList<GlmData> sequences, int states) =>
        new(
            (sequences is [var first, ..] ? first : new(GlmFamily.Normal, new([]))).ToForm(states, ComponentNoun.State)
        );

    private static Either<EmError, HiddenMarkov<GlmComponent>> Bind(
        MarkovSpec<GlmComponent> spec,
        IReadOnlyList<GlmData> sequences,
        int threads
    )
    {
        if (sequences.Count == 0)
            return new EmError.InvalidData("There are no sequences.");
        if (
            sequences
                .DistinctBy(own =>
                    (own.Family, own.Trials is null, own.Offset is null, own.Predictors?.ColumnCount ?? 0)
                )
                .Count() > 1
        )
            return new EmError.InvalidData("The sequences differ in their family or their number of predictors.");

        return sequences
            .Select(own => own.ToTable())
            .Collect()
            .Bind(tables => HiddenMarkov<GlmComponent>.Of(spec, tables, threads));
    }

    /// <inheritdoc cref="HiddenMarkov.Choose"/>
    public static Either<EmError, ValueList<Candidate<HiddenMarkov<GlmComponent>, Parameters>>> Choose(
        IReadOnlyList<GlmData> sequences,
        IEnumerable<int> states,
        Criterion criterion = Criterion.Bic,
        Func<HiddenMarkov<GlmComponent>, Model<Parameters, LatentStatistics>>? constrain = null,
        int threads = 0
    ) =>
        new Search<HiddenMarkov<GlmComponent>, Parameters, LatentStatistics>(criterion, constrain, threads).Among(
            states.Select(size => SpecOf(sequences, size)),
            (spec, most) => Bind((MarkovSpec<GlmComponent>)spec, sequences, most),
            keyOf: spec => spec
        );

    /// <inheritdoc cref="HiddenMarkov.Predict"/>
    public static Either<EmError, MarkovPrediction> Predict(Parameters parameters, GlmData sequence) =>
        Decode(parameters, sequence, decoder => decoder.Smooth(0));

    /// <inheritdoc cref="HiddenMarkov.Filter"/>
    public static Either<EmError, RealMatrix> Filter(Parameters parameters, GlmData sequence) =>
        Decode(parameters, sequence, decoder => decoder.Filter(0));

    /// <inheritdoc cref="HiddenMarkov.Forecast"/>
    public static Either<EmError, MarkovForecast> Forecast(Parameters parameters, GlmData sequence, int ahead) =>
        Decode(parameters, sequence, decoder => decoder.Forecast(0, ahead));

    /// <summary>
    /// For each step, each state's mean, which for the binomial is the probability of success. It is NaN where a
    /// covariate is.
    /// </summary>
    public static Either<EmError, RealMatrix> Means(Parameters parameters, GlmData sequence) =>
        Decode(parameters, sequence, decoder => decoder.Rows.Means(parameters.States));

    /// <summary>The same steps with a drawn response in each that has its covariates.</summary>
    /// <exception cref="EmException">The data has a fault, or the parameters are of other columns.</exception>
    public static GlmData Sample(Parameters parameters, GlmData like, Seed seed = default) =>
        Decode(parameters, like, decoder =>
                MarkovSpec<GlmComponent>.Sample(
                    decoder.Rows.Form,
                    parameters,
                    like.Response.RowCount,
                    seed,
                    decoder.Rows.Table
                )
            )
            .Map(like.WithResponses)
            .OrThrow();

    private static Either<EmError, TResult> Decode<TResult>(
        Parameters parameters,
        GlmData sequence,
        Func<Decoder<GlmComponent>, TResult> question
    ) =>
        from matched in sequence.Matching(parameters.Columns)
        from steps in matched.ToTable()
        from answer in Decoder<GlmComponent>.Ask(
            matched.ToForm(parameters.States.Count, ComponentNoun.State),
            [steps],
            parameters,
            question
        )
        select answer;
}
