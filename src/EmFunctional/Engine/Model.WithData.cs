namespace EmFunctional;

// The pieces that say what kind of data a model has, from which follow the right errors, tests and predictions.
public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Says what the weights of the model's rows stand for. Under sampling weights the default standard errors are by
    /// linearisation. Scale those by <see cref="WeightTotals.Factor"/>, so that the criteria are right too.
    /// </summary>
    public Model<TParams, TStats> WithWeightKind(WeightKind kind) => new(Pieces with { WeightsAre = () => kind });

    /// <summary>Says what the log-likelihood is of, so that a test can refuse fits that cannot be compared.</summary>
    /// <param name="observations">It is called once, by the first run.</param>
    public Model<TParams, TStats> WithObservations(Func<Observations> observations) =>
        new(Pieces with { Observations = new(Given(observations)) });

    /// <summary>
    /// Attaches to the parameters of every state something that the steps need not carry along, such as the names of
    /// the columns. Mark its field with <see cref="AnnotationAttribute"/>.
    /// </summary>
    public Model<TParams, TStats> WithAnnotation(Func<TParams, TParams> annotate) =>
        new(Pieces with { Annotate = annotate.Lent() });

    /// <summary>
    /// For data that were themselves standardised, as correlations are: standard errors become those of the parameters
    /// in a standard form, which allows for the scales having been estimated.
    /// </summary>
    /// <param name="standardise">Any parameters → those of the same distribution in standard units.</param>
    public Model<TParams, TStats> WithStandardForm(Func<TParams, TParams> standardise) =>
        new(Pieces with { StandardForm = standardise.Lent() });

    /// <summary>
    /// Adds <see cref="ErrorMethod.SmallSample"/>, which becomes the default unless there is a prior or there are
    /// sampling weights.
    /// </summary>
    /// <param name="smallSample">
    /// This model with any holds, a converged fit and a token → how the estimates vary.
    /// </param>
    /// <remarks>It is in the model's present coordinates, and other coordinates drop it.</remarks>
    public Model<TParams, TStats> WithSmallSample(
        Func<Model<TParams, TStats>, Fit<TParams>, CancellationToken, Either<EmError, SmallSample>> smallSample
    ) => new(Pieces with { SmallSample = Given(smallSample) });
}
