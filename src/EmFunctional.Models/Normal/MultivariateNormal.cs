namespace EmFunctional.Models;

/// <summary>
/// The normal distribution of rows with values missing at random, in any pattern (Little and Rubin 2002, chapter 11).
/// The parameters are "mean" and "cov"; M1 and M2 update one each. A normal-inverse-Wishart prior is conjugate. With no
/// prior, data augmentation draws under Jeffreys' prior |Σ|^(−(d+1)/2).
/// </summary>
public sealed class MultivariateNormal : Model<NormalParameters, Moments>
{
    /// <summary>So many chains run side by side. Each holds a whole table, so more would cost much memory.</summary>
    private const int ImputationsAtOnce = 4;

    /// <summary>The whole table, with the rows that the fit leaves out.</summary>
    private readonly Dataset given;
    private readonly int threads;

    private MultivariateNormal(Dataset given, Dataset informative, int threads)
        : base(new NormalDefinition(informative, new PatternTable(informative), prior: null, threads).ToModel())
    {
        this.given = given;
        this.threads = threads;
    }

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns => FittedColumns.Of(given);

    /// <summary>
    /// A weak conjugate prior on the data's own scale, which keeps the covariance from becoming singular. Pass it to
    /// <c>WithPrior</c>.
    /// </summary>
    public Prior DefaultPrior => Family.Normal().Bind(given, threads: 1).OrThrow().ConjugatePrior(components: 1)!;

    /// <summary>The normal of all the columns. It predicts the rows with their gaps filled.</summary>
    public static Spec<MultivariateNormal, NormalParameters, Moments> Of() =>
        Spec.Create<MultivariateNormal, NormalParameters, Moments>("normal", Create, (parameters, rows) =>
                Predict(parameters, rows)
            )
            .Described(new("normal"));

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
        var matched = parameters.Columns.Match(FittedColumns.All, data);
        if (!matched.Bind(rows => rows.Valid()).TryGet(out var valid, out var error))
            return error;
        if (valid.ColumnCount != parameters.Mean.Count)
            return new EmError.InvalidData(
                $"The rows have {valid.ColumnCount} columns, but the parameters have {parameters.Mean.Count}."
            );

        return NormalDefinition.Rows(valid, parameters).Impute(seed?.CreateRandom());
    }

    /// <summary>
    /// The complete columns that follow from earlier complete ones, as the last of a set of indicators does, or that
    /// are constant. They add nothing to an imputation, and leave the likelihood with no maximum.
    /// </summary>
    public static Either<EmError, ValueList<string>> RedundantColumns(Dataset data)
    {
        if (!data.Valid().TryGet(out var valid, out var error))
            return error;

        string[] complete = [.. valid.Names.Where((_, j) => !valid.Columns[j].Any(double.IsNaN))];
        if (complete.Length == 0)
            return ValueList.Of<string>();

        var independent = Semidefinite.Independent(LeastSquares.MomentsOf(valid.Select(complete)).Scatter);
        return complete.Where((_, j) => !independent.Contains(j)).ToValueList();
    }

    /// <summary>
    /// Draws the missing values of new rows given those that they have. No row bears on another.
    /// </summary>
    /// <param name="parameters">The estimate.</param>
    /// <param name="data">The rows, whose columns are matched by name where both sides have names.</param>
    /// <param name="allowed">Any bounds, and any categories, whose columns must hold 0 and 1.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="fittedRows">
    /// How many rows the estimate is worth. The parameters are then drawn first, as from so many complete rows, so
    /// that tables from several seeds differ by as much as they should. Without it they are taken as known.
    /// </param>
    public static Either<EmError, Dataset> Fill(
        NormalParameters parameters,
        Dataset data,
        IEnumerable<AllowedValues>? allowed = null,
        Seed seed = default,
        double? fittedRows = null
    ) =>
        from rows in ParameterColumns.In(
            data,
            parameters.Columns?.GetValueOrDefault(FittedColumns.All),
            parameters.Mean.Count
        )
        from rules in ImputationRules.Of([.. allowed ?? []], rows, twoValues: [0, 1])
        from drawn in fittedRows is { } n
            ? DrawnAbout(parameters, Formulas.Positive(n, nameof(fittedRows)), seed.Split(0))
            : parameters
        let draws = new RestrictedDraws(rows, drawn, rules) { FittedRows = double.MaxValue }
        from filled in EmResult.Try<Dataset>(() => draws.Table(seed.CreateRandom()))
        select filled;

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
    /// <param name="prior">
    /// A normal-inverse-Wishart prior. By default it is <see cref="DefaultPrior"/> for matched values, and Jeffreys'
    /// for normal ones.
    /// </param>
    /// <param name="values">What is put in the place of a missing value.</param>
    public IEnumerable<Either<EmError, Dataset>> Imputations(
        Fit<NormalParameters> fit,
        int count,
        Seed seed = default,
        int? iterations = null,
        Prior? prior = null,
        ImputedValues values = ImputedValues.Matched
    ) => ImputationsWithin([], fit, count, seed, iterations, prior, values);

    /// <summary>
    /// <see cref="Imputations"/> in which some columns are kept within bounds, or to their own categories. A rule that
    /// does not suit the table makes each imputation a failure.
    /// </summary>
    /// <param name="allowed">The rules, of which no two may name the same column.</param>
    /// <param name="fit">Where the chains start.</param>
    /// <param name="count">The number of completed tables.</param>
    /// <param name="seed">The randomness.</param>
    /// <param name="iterations">The length of each chain. By default it is long enough to forget its start.</param>
    /// <param name="prior">
    /// A normal-inverse-Wishart prior. By default it is <see cref="DefaultPrior"/> for matched values, and Jeffreys'
    /// for normal ones.
    /// </param>
    /// <param name="values">What is put in the place of a missing value.</param>
    public IEnumerable<Either<EmError, Dataset>> ImputationsWithin(
        IEnumerable<AllowedValues> allowed,
        Fit<NormalParameters> fit,
        int count,
        Seed seed = default,
        int? iterations = null,
        Prior? prior = null,
        ImputedValues values = ImputedValues.Matched
    )
    {
        ArgumentNullException.ThrowIfNull(allowed);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations ?? 1, nameof(iterations));

        AllowedValues[] all = [.. allowed];
        var imputer = new Lazy<Either<EmError, Imputer>>(() =>
            from rules in ImputationRules.Of(all, given)
            from ready in EmResult.Try<Imputer>(() => new Imputer(this, given, rules, fit, prior, iterations, values))
            select ready
        );
        Either<EmError, Dataset> Draw(int index) =>
            imputer.Value.Bind(ready => EmResult.Try(() => ready.Draw(index, seed)));
        Either<EmError, Dataset>[] SideBySide(int[] indices) =>
            Chunks.Map(indices.Length, place => Draw(indices[place]), threads);
        return Enumerable.Range(0, count).Chunk(ImputationsAtOnce).SelectMany(SideBySide);
    }

    /// <summary>The posterior under Jeffreys' prior, with at least the rows that give Σ a mean.</summary>
    private static Either<EmError, NormalParameters> DrawnAbout(NormalParameters estimate, double rows, Seed seed)
    {
        var n = Math.Max(rows, estimate.Mean.Count + 3);
        return NormalDefinition.DrawNormal(n * estimate.Covariance.Matrix, n - 1, estimate.Mean, n, names: null, seed);
    }
}
