namespace EmFunctional.Models;

/// <summary>
/// The component families of mixtures and hidden Markov models. In all of them NaN marks a value that is missing at
/// random.
/// </summary>
public static partial class Family
{
    /// <summary>A lower floor would not keep a covariance from counting as singular, which it does at 1e-12.</summary>
    private const double SmallestFloor = 1e-10;

    /// <summary>The remedy of <see cref="WithMinVariance"/>, which a program may put in its own words.</summary>
    public static Remedy UseMinVariance { get; } = new("use a variance floor");

    /// <summary>The 14 covariance structures by their codes, in mclust's order.</summary>
    public static ValueList<CovarianceStructure> AllStructures { get; } =
    [.. "EII VII EEI VEI EVI VVI EEE VEE EVE VVE EEV VEV EVV VVV".Split(' ').Select(Enum.Parse<CovarianceStructure>)];

    /// <summary>Counts in one column, with parameter "rate". A Gamma prior is conjugate.</summary>
    public static Family<double> Poisson() => new PoissonFamily();

    /// <summary>Waiting times in one column, with parameter "rate". A Gamma prior is conjugate.</summary>
    public static Family<double> Exponential() => new ExponentialFamily();

    /// <summary>
    /// Normal in one or many dimensions, with parameters "mean" and those of the structure. A normal-inverse-Wishart
    /// prior is conjugate.
    /// </summary>
    /// <param name="structure">By default it is full, but a choice among sizes chooses it too.</param>
    public static Family<NormalParameters> Normal(CovarianceStructure? structure = null) => new NormalFamily(structure);

    /// <summary>
    /// Positive values whose logarithms are <see cref="Normal"/>. The parameters are those of the logarithms.
    /// </summary>
    public static Family<NormalParameters> LogNormal(CovarianceStructure? structure = null) =>
        new LogNormalFamily(structure);

    /// <summary>Positive values in one column, with parameters "shape" and "rate".</summary>
    public static Family<GammaParameters> Gamma() => new GammaFamily();

    /// <summary>
    /// Counts in one column that vary more than Poisson ones, with parameters "mean" and "dispersion".
    /// </summary>
    public static Family<NegativeBinomialParameters> NegativeBinomial() => new NegativeBinomialFamily();

    /// <summary>Student's t in one or many dimensions, with parameters "location", "scale2" and "df".</summary>
    /// <param name="degreesOfFreedom">ν for all the components; or null to estimate each one's.</param>
    public static Family<StudentParameters> Student(double? degreesOfFreedom = null) =>
        new StudentFamily(degreesOfFreedom is { } nu ? Formulas.Positive(nu, nameof(degreesOfFreedom)) : null);

    /// <summary>
    /// Factor analysers: normals with the covariance ΛΛᵀ + Ψ, and parameters "mean", "loading" and "uniqueness".
    /// </summary>
    /// <param name="dimensions">The factors in each component.</param>
    public static Family<FactorParameters> Factor(int dimensions)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);
        return new FactorFamily(dimensions);
    }

    /// <summary>
    /// A normal value that is known to lie between the bounds in two columns, with parameters "mean" and "variance".
    /// Equal bounds are an exact value, and NaN is an open end.
    /// </summary>
    public static Family<NormalParameters> CensoredNormal() => new CensoredFamily();

    /// <summary>
    /// The family in which the columns of two others are independent within a component. Give each its columns with
    /// <see cref="Family{TComponent}.On"/>.
    /// </summary>
    public static Family<Both<TFirst, TSecond>> And<TFirst, TSecond>(
        this Family<TFirst> first,
        Family<TSecond> second
    ) =>
        first.Columns is { } own && second.Columns is { } others
            ? new ProductFamily<TFirst, TSecond>(first, second)
            {
                Columns = [.. own, .. others],
                HasNoise = first.HasNoise || second.HasNoise,
            }
            : throw new ArgumentException(
                "Give each family its columns with On.",
                first.Columns is null ? nameof(first) : nameof(second)
            );

    /// <summary>
    /// The same normal family with a floor under its variances, which keeps components from collapsing and lets
    /// constant columns through. A fit warns where the floor binds.
    /// </summary>
    /// <param name="family">A family from <see cref="Normal"/>.</param>
    /// <param name="share">The floor, as a share of each column's variance in the data: from 1e-10 to 1.</param>
    public static Family<NormalParameters> WithMinVariance(this Family<NormalParameters> family, double share)
    {
        if (share is not (>= SmallestFloor and <= 1))
            throw new ArgumentOutOfRangeException(nameof(share), share, "It must be from 1e-10 to 1.");
        return family is NormalFamily normal
            ? normal with
            {
                FloorShare = share,
                Floor = null,
            }
            : throw new ArgumentException("It must come from Family.Normal or LogNormal.", nameof(family));
    }

    /// <summary>Successes, with parameter "probability". A Beta prior is conjugate.</summary>
    /// <param name="trials">The trials in every row; or null, when a second column has them.</param>
    public static Family<double> Binomial(int? trials = null)
    {
        if (trials is { } given)
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(given, nameof(trials));
        return new BinomialFamily(trials);
    }

    /// <summary>
    /// Latent classes: independent categorical columns, each with a simplex "probability[k,column]". A symmetric
    /// Dirichlet prior is conjugate.
    /// </summary>
    /// <param name="levels">
    /// The names of each column's levels, which the data then codes from 0. By default the levels are the values that
    /// occur, in rising order.
    /// </param>
    public static Family<ValueList<Simplex>> Categorical(IEnumerable<IEnumerable<string>>? levels = null) =>
        new CategoricalFamily(levels?.Select(CategoricalFamily.Levels.Named).ToArray());

    /// <summary>A family of your own, from an exponential family's three functions.</summary>
    /// <param name="name">A word for it.</param>
    /// <param name="logDensity">A row and a component → the log-density.</param>
    /// <param name="statistics">A row → its sufficient statistics. It is called once for each row.</param>
    /// <param name="estimate">The weighted moments of those statistics → the component of greatest likelihood.</param>
    /// <param name="q">
    /// Such moments and a component → Σ w log f, up to a constant. It brings holding, priors and most standard errors.
    /// </param>
    /// <param name="sample">A row to take any covariates from, a component and a generator → a new row.</param>
    /// <param name="coordinates">The component's coordinates, where they cannot be read off its type.</param>
    /// <param name="mean">
    /// A component → the mean of each column, for forecasts. That of one column is found without it.
    /// </param>
    public static Family<TComponent> Create<TComponent>(
        string name,
        Func<RealVector, TComponent, double> logDensity,
        Func<RealVector, RealVector> statistics,
        Func<Moments, TComponent> estimate,
        Func<Moments, TComponent, double>? q = null,
        Func<RealVector, TComponent, Random, RealVector>? sample = null,
        Coordinates<TComponent>? coordinates = null,
        Func<TComponent, RealVector>? mean = null
    )
    {
        ArgumentNullException.ThrowIfNull(statistics);
        ArgumentNullException.ThrowIfNull(estimate);
        return new CustomFamily<TComponent>(
            name,
            DensityOf(logDensity, sample, mean, coordinates),
            statistics,
            estimate,
            q
        );
    }

    /// <summary>
    /// A family of your own, from its log-density alone. The M-step maximises the weighted likelihood numerically.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="logDensity">
    /// A row and a component → the log-density. It is not called for a row with no values.
    /// </param>
    /// <param name="like">Any component of the right shape. A record of doubles needs none.</param>
    /// <param name="estimate">
    /// Weighted rows and the current component → one that fits them at least as well, in place of the numerical M-step.
    /// </param>
    /// <param name="sample">A row to take any covariates from, a component and a generator → a new row.</param>
    /// <param name="coordinates">The component's coordinates, where they cannot be read off its type.</param>
    /// <param name="mean">
    /// A component → the mean of each column, for forecasts. That of one column is found without it.
    /// </param>
    public static Family<TComponent> FromDensity<TComponent>(
        string name,
        Func<RealVector, TComponent, double> logDensity,
        TComponent? like = default,
        Func<IReadOnlyList<Weighted<RealVector>>, TComponent, TComponent>? estimate = null,
        Func<RealVector, TComponent, Random, RealVector>? sample = null,
        Coordinates<TComponent>? coordinates = null,
        Func<TComponent, RealVector>? mean = null
    ) =>
        new DensityFamily<TComponent>(
            name,
            DensityOf(logDensity, sample, mean, coordinates),
            like ?? FirstGuess.OfDoubles<TComponent>(),
            estimate
        );

    private static OwnDensity<T> DensityOf<T>(
        Func<RealVector, T, double> logDensity,
        Func<RealVector, T, Random, RealVector>? sample,
        Func<T, RealVector>? mean,
        Coordinates<T>? coordinates
    )
    {
        ArgumentNullException.ThrowIfNull(logDensity);
        coordinates ??= Coordinates.FromType<T>()
            ?? throw new ArgumentException(
                $"Coordinates cannot be read off {typeof(T).Name}; pass them.",
                nameof(coordinates)
            );
        return new(logDensity, sample, mean, coordinates);
    }
}
