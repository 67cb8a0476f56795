namespace EmFunctional;

/// <summary>
/// Statistics that add over rows. Doubles, vectors, matrices, <see cref="Moments"/>, <see cref="WeightedList{T}"/>, and
/// tuples, records and lists of those, entry by entry, already do; implement this only for other types.
/// </summary>
public interface IStatistics<TSelf>
    where TSelf : IStatistics<TSelf>
{
    /// <summary>The statistics of both sets of rows. Must be associative.</summary>
    TSelf Merge(TSelf other);

    /// <summary>The statistics with every row's weight multiplied by a factor.</summary>
    TSelf Scale(double factor);
}
