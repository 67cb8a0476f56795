namespace EmFunctional.Models;

/// <summary>The expected statistics of a <see cref="MarkovRegression"/>.</summary>
/// <param name="Initial">The expected number of sequences that start in each state.</param>
/// <param name="Transitions">The expected number of moves from each row's state to each column's.</param>
/// <param name="States">The observed steps, each with its probability of each state.</param>
public sealed record MarkovRegressionStatistics(
    RealVector Initial,
    RealMatrix Transitions,
    GlmMixtureStatistics States
);
