namespace EmFunctional.Models;

/// <summary>The parameters of a mixture or a chain: some sets of odds that weigh the components, and those.</summary>
internal interface ILatentParameters<TSelf, T> : IKeepsNames<TSelf>
{
    /// <summary>
    /// A mixture has its weights. A chain has its initial distribution, and the moves from each state.
    /// </summary>
    ValueList<Odds> Odds { get; }

    ValueList<T> Components { get; }

    MixtureNoise? Noise { get; }

    FittedColumns? Columns { get; }

    TSelf With(ValueList<Odds> odds, ValueList<T> components, MixtureNoise? noise);

    /// <summary>The same model with its components in another order, given by their present indices.</summary>
    TSelf Permute(int[] order);

    /// <summary>Starts drawing the components of rows in turn, each from its covariates.</summary>
    Func<RealVector, Random, int> Walk();
}

/// <summary>The expected statistics of a mixture or a hidden Markov model.</summary>
/// <param name="Counts">The expected number of rows in each component or state, and last in any noise.</param>
/// <param name="Choices">
/// The statistics of a mixture's weights; or of a chain's first state, and then of the moves from each state. They are
/// counts in a <see cref="RealVector"/>, or with covariates <see cref="RowShares"/>.
/// </param>
/// <param name="Components">
/// Those of the family: a <see cref="ValueList{T}"/> of <see cref="Moments"/>, or else <see cref="RowShares"/>.
/// </param>
public sealed record LatentStatistics(RealVector Counts, ValueList<PartStatistics> Choices, PartStatistics Components)
    : IStatistics<LatentStatistics>
{
    /// <inheritdoc/>
    public LatentStatistics Merge(LatentStatistics other) =>
        new(
            Counts + other.Counts,
            [.. Choices.Zip(other.Choices, (a, b) => a.Merge(b))],
            Components.Merge(other.Components)
        );

    /// <inheritdoc/>
    public LatentStatistics Scale(double factor) =>
        new(factor * Counts, [.. Choices.Select(own => own.Scale(factor))], Components.Scale(factor));
}
