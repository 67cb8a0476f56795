using Parameters = EmFunctional.Models.MarkovParameters<EmFunctional.Models.GlmComponent>;
using Statistics = EmFunctional.Models.MarkovRegressionStatistics;

namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model whose states are normal, Poisson or binomial regressions (Goldfeld and Quandt 1973). Its
/// parameters are "initial" and "transition", which M1 updates; and "beta" and for the normal "variance", which M2
/// updates. States are in rising order of their linear predictor at the predictors' means.
/// </summary>
public sealed class MarkovRegression : Model<Parameters, Statistics>, ISized<Parameters>
{
    private readonly MarkovRegressionDefinition definition;

    private MarkovRegression(MarkovRegressionDefinition definition)
        : base(definition.ToModel()) => this.definition = definition;

    /// <summary>The number of states.</summary>
    public int States => definition.StateCount;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns =>
        FittedColumns.OfGlm(definition.Sample.Table.Response, definition.Sample.Table.Predictors, concomitants: null);

    /// <inheritdoc cref="GlmMixture.DefaultPrior"/>
    public Prior DefaultPrior => field ??= definition.DefaultPrior();

    double ISized<Parameters>.Observations => definition.Sample.Table.RowCount;

    /// <summary>
    /// The model of one or more independent sequences. A step whose response, offset or any predictor is NaN has no
    /// observation, and the chain still moves through it.
    /// </summary>
    /// <param name="sequences">
    /// The sequences, with no weights or concomitants. A fault's row is counted through all of them.
    /// </param>
    /// <param name="states">The number of regressions, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, MarkovRegression> Create(
        IReadOnlyList<GlmData> sequences,
        int states,
        int threads = 0
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(states);
        if (sequences.Count == 0)
            return new EmError.InvalidData("There are no sequences.");
        if (sequences.DistinctBy(own => (own.Family, own.Predictors?.ColumnCount ?? 0)).Count() > 1)
            return new EmError.InvalidData("The sequences differ in their family or their number of predictors.");

        return from steps in StepTable.OfEach(sequences)
            from definition in MarkovRegressionDefinition.Create(steps, sequences[0].Family, states, threads)
            select new MarkovRegression(definition);
    }

    /// <summary>Fits each number of states and ranks them, as <see cref="HiddenMarkov.Choose"/> does.</summary>
    public static Either<EmError, ValueList<SizeCandidate<MarkovRegression, Parameters>>> Choose(
        IReadOnlyList<GlmData> sequences,
        IEnumerable<int> states,
        Criterion criterion = Criterion.Bic,
        Func<MarkovRegression, Model<Parameters, Statistics>>? constrain = null,
        Func<Model<Parameters, Statistics>, Stop, Either<EmError, Fit<Parameters>>>? fit = null,
        int threads = 0
    )
    {
        var choice = new SizeChoice<MarkovRegression, Parameters, Statistics>(
            size => Create(sequences, size, threads),
            criterion,
            constrain,
            fit
        );
        return choice.Among(states, nameof(states));
    }

    /// <inheritdoc cref="HiddenMarkov.Predict"/>
    public static Either<EmError, MarkovPrediction> Predict(Parameters parameters, GlmData sequence) =>
        OnSteps(parameters, sequence, (steps, _) => DecoderOf(parameters, steps, sequence.Family).Smooth());

    /// <inheritdoc cref="HiddenMarkov.Filter"/>
    public static Either<EmError, RealMatrix> Filter(Parameters parameters, GlmData sequence) =>
        OnSteps(parameters, sequence, (steps, _) => DecoderOf(parameters, steps, sequence.Family).Filter());

    /// <summary>
    /// The states in each of so many steps after the sequence's end. To forecast the response, add steps that have
    /// covariates but no response, and weigh their <see cref="Means"/> by <see cref="Filter"/>.
    /// </summary>
    public static Either<EmError, MarkovForecast> Forecast(Parameters parameters, GlmData sequence, int ahead)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ahead);
        return OnSteps(parameters, sequence, (steps, _) =>
            DecoderOf(parameters, steps, sequence.Family).Forecast(ahead, meanOf: _ => [])
        );
    }

    /// <summary>
    /// For each step, each state's mean, which for the binomial is the probability of success. It is NaN where a
    /// covariate is.
    /// </summary>
    public static Either<EmError, RealMatrix> Means(Parameters parameters, GlmData sequence) =>
        OnSteps<RealMatrix>(parameters, sequence, (steps, matched) =>
        {
            var table = steps.AsRegression(sequence.Family);
            double Mean(int t, int state) =>
                StepTable.HasCovariates(matched, t)
                    ? table.Distribution.Mean(table.LinearPredictor(t, parameters.States[state]))
                    : double.NaN;
            return RealMatrix.Generate(steps.RowCount, parameters.States.Count, Mean);
        });

    /// <summary>The same steps with a drawn response in each that has its covariates.</summary>
    /// <exception cref="EmException">The data has a fault, or the parameters are of other columns.</exception>
    public static GlmData Sample(Parameters parameters, GlmData like, Seed seed = default)
    {
        Either<EmError, GlmData> Draw(Dataset steps, GlmData matched)
        {
            var drawn = parameters.ForNewSequence().DrawResponses(steps.AsRegression(like.Family), seed);
            double[] response = [.. drawn.Select((y, t) => StepTable.HasCovariates(matched, t) ? y : double.NaN)];
            return like with { Response = like.Response.WithColumns([response], matched.Response.Names) };
        }

        return OnSteps(parameters, like, Draw).OrThrow();
    }

    double ISized<Parameters>.IclPenalty(Parameters parameters) => definition.IclPenalty(parameters);

    private static Either<EmError, TResult> OnSteps<TResult>(
        Parameters parameters,
        GlmData sequence,
        Func<Dataset, GlmData, Either<EmError, TResult>> work
    )
    {
        Either<EmError, TResult> Checked(Dataset steps, GlmData matched)
        {
            steps.AsRegression(sequence.Family).ExpectShapeOf(parameters.AsMixture());
            return work(steps, matched);
        }

        return from matched in sequence.Matching(parameters.Columns)
            from steps in StepTable.Of(matched)
            from result in EmResult.Try(() => Checked(steps, matched))
            select result;
    }

    private static Decoder<GlmComponent> DecoderOf(Parameters parameters, Dataset steps, GlmFamily family)
    {
        var observed = new GlmMixturePass(steps.AsRegression(family).Informative(), threads: 1);
        return new(parameters, steps.RowCount, new RegressionEmissions(steps, observed, parameters.States).Open);
    }
}
