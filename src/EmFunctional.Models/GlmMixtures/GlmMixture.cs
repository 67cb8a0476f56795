using GlmModel = EmFunctional.Model<EmFunctional.Models.GlmMixtureParameters, EmFunctional.Models.GlmMixtureStatistics>;

namespace EmFunctional.Models;

// To follow a fit through the source: GlmMixtureDefinition has the model's steps. Its E-step is GlmMixturePass, and its
// M-step runs ConcaveNewton on a WeightedGlm for each component, and on a WeightedLogit if there are concomitants.

/// <summary>
/// A finite mixture of normal, Poisson or binomial regressions (Wedel and DeSarbo 1995). Its parameters are "weight",
/// or with concomitants "logOdds", which M1 updates; and "beta" and for the normal "variance", which M2 updates. A fit
/// lists the components in rising order of their linear predictor at the predictors' means.
/// </summary>
public sealed class GlmMixture : Model<GlmMixtureParameters, GlmMixtureStatistics>, ISized<GlmMixtureParameters>
{
    private readonly GlmMixtureDefinition definition;

    private GlmMixture(GlmMixtureDefinition definition)
        : base(definition.ToModel()) => this.definition = definition;

    /// <summary>The number of components.</summary>
    public int Components => definition.ComponentCount;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns =>
        FittedColumns.OfGlm(Responses, definition.Sample.Table.Predictors, definition.Sample.Table.Concomitants);

    /// <summary>
    /// A weak prior on the data's own scale, under which no component can collapse and no coefficient is infinite. It
    /// gives each component a tenth of a row, spread over all the rows. Pass it to <c>WithPrior</c>.
    /// </summary>
    public Prior DefaultPrior => field ??= definition.DefaultPrior();

    double ISized<GlmMixtureParameters>.Observations => Responses.TotalWeight;

    /// <summary>The responses that are fitted, with their weights.</summary>
    private Dataset Responses => definition.Sample.Table.Response;

    /// <summary>The model of some rows. Those with no weight, no response or no trials are left out.</summary>
    /// <param name="data">The rows, and the family of their response.</param>
    /// <param name="components">The number of regressions, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, GlmMixture> Create(GlmData data, int components, int threads = 0) =>
        SampleOf(data, threads).Bind(sample => Create(sample, components));

    /// <summary>
    /// Fits each number of components and ranks them. One that converged without a spurious component beats any other.
    /// </summary>
    /// <param name="data">The rows, and the family of their response.</param>
    /// <param name="components">The numbers to try. Those that the data cannot support are left out.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="constrain">Gives each mixture a prior or holds. The criteria do not count what is held.</param>
    /// <param name="fit">
    /// How to fit the result, given a rule to add to its own. The rule ends a fit which after 200 iterations still
    /// trails the best so far by 10. A cancelled fit ends the search.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<SizeCandidate<GlmMixture, GlmMixtureParameters>>> Choose(
        GlmData data,
        IEnumerable<int> components,
        Criterion criterion = Criterion.Bic,
        Func<GlmMixture, GlmModel>? constrain = null,
        Func<GlmModel, Stop, Either<EmError, Fit<GlmMixtureParameters>>>? fit = null,
        int threads = 0
    )
    {
        if (!SampleOf(data, threads).TryGet(out var sample, out var fault))
            return fault;

        var choice = new SizeChoice<GlmMixture, GlmMixtureParameters, GlmMixtureStatistics>(
            size => Create(sample, size),
            criterion,
            constrain,
            fit
        );
        return choice.Among(components, nameof(components));
    }

    /// <summary>
    /// Each row's means and memberships. The rows need not be those that were fitted, and their responses may be NaN.
    /// </summary>
    public static Either<EmError, GlmMixturePrediction> Predict(GlmMixtureParameters parameters, GlmData data) =>
        from table in data.Matching(parameters.Columns).Bind(GlmTable.Create)
        from prediction in EmResult.Try(() => GlmMixturePrediction.Create(parameters, table))
        select prediction;

    /// <summary>The same rows with a drawn response in each, in place of the given one, which may be NaN.</summary>
    /// <exception cref="EmException">The data has a fault, or the parameters are of other columns.</exception>
    public static GlmData Sample(GlmMixtureParameters parameters, GlmData like, Seed seed = default)
    {
        var table = like.Matching(parameters.Columns).Bind(GlmTable.Create).OrThrow();
        table.Trials.Complete("a draw of successes").OrThrow();
        table.ExpectShapeOf(parameters);

        var regressions = new RowRegressions(table, parameters);
        var drawn = Dataset.Draw(table.RowCount, seed, (row, random) => [regressions.DrawResponse(row, random)]);
        return like with { Response = table.Response.WithColumns(drawn.Columns, table.Response.Names) };
    }

    internal static Either<EmError, GlmMixture> Create(GlmSample sample, int components) =>
        GlmMixtureDefinition.Create(sample, components).Map(definition => new GlmMixture(definition));

    double ISized<GlmMixtureParameters>.IclPenalty(GlmMixtureParameters parameters)
    {
        var memberships = definition.Sample.Pass.OfEachRow(parameters).Memberships;
        double Term(int row) => Responses.Weight(row) * Math.Log(memberships.Row(row).Max());
        return -2 * Enumerable.Range(0, Responses.RowCount).Sum(Term);
    }

    private static Either<EmError, GlmSample> SampleOf(GlmData data, int threads) =>
        GlmTable.Create(data).Bind(table => GlmSample.Create(table, threads));
}
