namespace EmFunctional.Models;

/// <summary>
/// The normal distribution of rows with values missing at random, in any pattern (Little and Rubin 2002, chapter 11).
/// The parameters are "mean" and "cov"; M1 and M2 update one each. A normal-inverse-Wishart prior is conjugate. With no
/// prior, data augmentation draws under Jeffreys' prior |Σ|^(−(d+1)/2).
/// </summary>
public sealed class MultivariateNormal : Model<NormalParameters, Moments>
{
    /// <summary>The whole table, with the rows that the fit leaves out.</summary>
    private readonly Dataset given;

    private MultivariateNormal(Dataset given, Dataset informative, int threads)
        : base(new NormalDefinition(informative, new PatternTable(informative), prior: null, threads).ToModel())
    {
        this.given = given;
    }

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => FittedColumns.Of(given);

    /// <summary>
    /// A weak conjugate prior on the data's own scale, which keeps the covariance from becoming singular. Pass it to
    /// <c>WithPrior</c>.
    /// </summary>
    public Prior DefaultPrior => Family.Normal().DefaultPrior(given, 1)!;

    /// <summary>
    /// The model of a table. Rows with no values are left out; a constant or empty column is refused.
    /// </summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, MultivariateNormal> Create(Dataset data, int threads = 0) =>
        from valid in data.Valid()
        from varying in valid.Varying()
        select new MultivariateNormal(varying, varying.Informative(), threads);

    /// <summary>
    /// The rows with each missing value replaced by its conditional mean, or given a seed, by a draw from its
    /// conditional distribution.
    /// </summary>
    public static Either<EmError, Dataset> Predict(NormalParameters parameters, Dataset data, Seed? seed = null)
    {
        if (!data.Valid().TryGet(out var valid, out var error))
            return error;
        if (valid.ColumnCount != parameters.Mean.Count)
            return new EmError.InvalidData(
                $"The rows have {valid.ColumnCount} columns, but the parameters have {parameters.Mean.Count}."
            );

        return NormalDefinition.Rows(valid, parameters).Impute(seed?.CreateRandom());
    }

    /// <summary>Draws complete rows.</summary>
    public static Dataset Sample(NormalParameters parameters, int count, Seed seed = default) =>
        Dataset.Draw(count, seed, (_, random) => Draw.Normal(random, parameters.Mean, parameters.Covariance));

    /// <summary>
    /// Proper multiple imputations of the model's table. Each has its own chain of data augmentation from the estimate,
    /// so that it reflects the uncertainty of the parameters too. Combine the analyses with
    /// <see cref="Pooled.FromEstimates"/>.
    /// </summary>
    /// <param name="fit">Where the chains start.</param>
    /// <param name="count">The number of completed tables.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="iterations">
    /// The length of each chain. By default it is long enough to forget its start, which happens at plain EM's rate.
    /// </param>
    /// <param name="prior">A normal-inverse-Wishart prior in place of Jeffreys'.</param>
    public IEnumerable<Either<EmError, Dataset>> Imputations(
        Fit<NormalParameters> fit,
        int count,
        Seed seed = default,
        int? iterations = null,
        Prior? prior = null
    ) => ImputationsWithin([], fit, count, seed, iterations, prior);

    /// <summary>
    /// <see cref="Imputations"/> in which some columns are kept within bounds, or to their own categories. A rule that
    /// does not suit the table makes each imputation a failure.
    /// </summary>
    /// <param name="allowed">The rules, of which no two may name the same column.</param>
    /// <param name="fit">Where the chains start.</param>
    /// <param name="count">The number of completed tables.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="iterations">The length of each chain. By default it is long enough to forget its start.</param>
    /// <param name="prior">A normal-inverse-Wishart prior in place of Jeffreys'.</param>
    public IEnumerable<Either<EmError, Dataset>> ImputationsWithin(
        IEnumerable<AllowedValues> allowed,
        Fit<NormalParameters> fit,
        int count,
        Seed seed = default,
        int? iterations = null,
        Prior? prior = null
    )
    {
        ArgumentNullException.ThrowIfNull(allowed);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations ?? 1, nameof(iterations));

        var checkedRules = ImputationRules.Of([.. allowed], given);
        var model = prior is null ? this : WithPrior(prior);
        var length = new Lazy<int>(() => iterations ?? ImputationChain.Length(model, fit));

        Either<EmError, Dataset> Imputation(ImputationRules rules, int index)
        {
            // The complement of an index is negative, so no chain shares a stream with a final draw.
            var chainSeed = seed.Split(index);
            var finalDrawSeed = seed.Split(~index);

            var sampler = rules.Categories.Length == 0 ? model : model.WithSampler(WithCategories(rules));
            var states = sampler.Iterate(fit.Parameters, Steps.Impute >> Steps.Posterior, chainSeed);
            var chain = states.Until(Stop.After(length.Value)).ToFit();
            if (chain.Failure is { } failure)
                return failure;

            return rules.IsEmpty
                ? Predict(chain.Parameters, given, finalDrawSeed)
                : new RestrictedDraws(given, chain.Parameters, rules).Table(finalDrawSeed.CreateRandom());
        }

        return Enumerable
            .Range(0, count)
            .Select(index => checkedRules.Bind(rules => EmResult.Try(() => Imputation(rules, index))));
    }

    /// <summary>
    /// The chain's draw of the missing values. It ignores the bounds, because draws that are pushed inside them would
    /// move the mean, which would push the next draws further.
    /// </summary>
    private Func<NormalParameters, Seed, Moments> WithCategories(ImputationRules rules)
    {
        var rows = given.Informative();
        var unbounded = rules with { Bounds = [] };
        return (p, seed) => new RestrictedDraws(rows, p, unbounded).Statistics(seed.CreateRandom());
    }
}
