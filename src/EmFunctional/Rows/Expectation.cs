using System.Diagnostics.CodeAnalysis;

namespace EmFunctional;

/// <summary>What one pass over the data yields.</summary>
/// <param name="Statistics">The expected sufficient statistics.</param>
/// <param name="LogLikelihood">
/// The observed log-likelihood of the same parameters, or null if the model has none.
/// </param>
/// <param name="Rounding">
/// The likely rounding error of the log-likelihood, where cancellation makes it more than a few ulps.
/// </param>
public readonly record struct Expectation<TStats>(TStats Statistics, double? LogLikelihood, double Rounding = 0)
{
    private readonly TStats statistics = Statistics;

    /// <summary>The expected sufficient statistics.</summary>
    public TStats Statistics
    {
        get => statistics;
        init => statistics = value;
    }

    /// <summary>
    /// The likely error of an approximate E-step in the log-likelihood, as from quadrature. Unlike rounding it changes
    /// smoothly with the parameters. A fall or a slope that it can explain is no failure.
    /// </summary>
    public double Approximation { get; init; }

    /// <summary>The same without a copy, which for a row's few doubles costs as much as adding them.</summary>
    [UnscopedRef]
    internal ref readonly TStats StatisticsInPlace => ref statistics;
}

/// <summary>Builds and combines <see cref="Expectation{TStats}"/>.</summary>
public static class Expectation
{
    /// <summary>Pairs the statistics with the log-likelihood from the same pass.</summary>
    public static Expectation<TStats> Of<TStats>(TStats statistics, double logLikelihood, double rounding = 0) =>
        new(statistics, logLikelihood, rounding);

    /// <summary>The pass over two independent sets of rows, from the pass over each.</summary>
    /// <exception cref="EmException">The statistics do not merge; see <see cref="IStatistics{TSelf}"/>.</exception>
    public static Expectation<TStats> Merge<TStats>(Expectation<TStats> first, Expectation<TStats> second) =>
        Merging.Of<TStats>().Join(first, second);
}
