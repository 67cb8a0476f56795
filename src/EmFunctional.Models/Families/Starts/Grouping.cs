namespace EmFunctional.Models;

/// <summary>Some starting components, and the rows that each was fitted to.</summary>
/// <param name="Counts">The weight of each one's rows.</param>
/// <param name="Components">The components.</param>
internal sealed record Grouping<T>(RealVector Counts, ValueList<T> Components)
{
    /// <summary>The order in which the finished start lists them, if it is another.</summary>
    public int[]? Order { get; init; }

    /// <summary>For a regrouping, the fitted component that each came from.</summary>
    public int[] Parents { get; init; } = [];

    /// <summary>Each row's weight in each component, if that is known.</summary>
    public RowShares? Shares { get; init; }

    /// <summary>For steps, whether the groups were made to last.</summary>
    public bool IsPersistent { get; init; }
}

/// <summary>A family's starts for one number of components.</summary>
/// <param name="At">An index from 0 and a seed → that start.</param>
/// <param name="Count">How many a fit should try; or null, to leave that to the model.</param>
internal sealed record Starts<T>(Func<int, Seed, Either<EmError, Grouping<T>>> At, int? Count = null);
