namespace EmFunctional.Models;

/// <summary>The shape of the covariances of normal components.</summary>
public enum CovarianceStructure
{
    /// <summary>Each component has its own matrix "cov[k]".</summary>
    Full,

    /// <summary>All share one matrix "cov".</summary>
    Tied,

    /// <summary>Each has a variance for each column, "variance[k]".</summary>
    Diagonal,

    /// <summary>Each has one variance for all columns, "variance[k]".</summary>
    Spherical,
}

/// <summary>
/// The component families of mixtures and hidden Markov models. In all of them NaN marks a value that is missing at
/// random.
/// </summary>
public static class Family
{
    /// <summary>Counts in one column, with parameter "rate". A Gamma prior is conjugate.</summary>
    public static Family<double> Poisson() => new PoissonFamily();

    /// <summary>Waiting times in one column, with parameter "rate". A Gamma prior is conjugate.</summary>
    public static Family<double> Exponential() => new ExponentialFamily();

    /// <summary>
    /// Normal in one or many dimensions, with parameters "mean" and "cov" or "variance". A normal-inverse-Wishart prior
    /// is conjugate.
    /// </summary>
    public static Family<NormalParameters> Normal(CovarianceStructure structure = CovarianceStructure.Full)
    {
        if (!Enum.IsDefined(structure))
            throw new ArgumentOutOfRangeException(nameof(structure));
        return new NormalFamily(structure, Kernel.Best);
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
    public static Family<TComponent> Create<TComponent>(
        string name,
        Func<RealVector, TComponent, double> logDensity,
        Func<RealVector, RealVector> statistics,
        Func<Moments, TComponent> estimate,
        Func<Moments, TComponent, double>? q = null,
        Func<RealVector, TComponent, Random, RealVector>? sample = null,
        Coordinates<TComponent>? coordinates = null
    )
    {
        ArgumentNullException.ThrowIfNull(logDensity);
        ArgumentNullException.ThrowIfNull(statistics);
        ArgumentNullException.ThrowIfNull(estimate);

        coordinates ??= Coordinates.FromType<TComponent>();
        if (coordinates is null)
        {
            var message = $"Coordinates cannot be read off {typeof(TComponent).Name}; pass them.";
            throw new ArgumentException(message, nameof(coordinates));
        }

        return new CustomFamily<TComponent>(name, logDensity, statistics, estimate, q, sample, coordinates);
    }
}
