namespace EmFunctional;

/// <summary>Adds and scales statistics of any type that merges; see <see cref="IStatistics{TSelf}"/>.</summary>
public static class Merging
{
    /// <summary>The statistics of both sets of rows.</summary>
    /// <exception cref="EmException">The type does not merge.</exception>
    public static TStats Merge<TStats>(TStats first, TStats second) => Of<TStats>().Merge(first, second);

    /// <summary>The statistics with every row's weight multiplied by a factor.</summary>
    /// <exception cref="EmException">The type does not merge.</exception>
    public static TStats Scale<TStats>(TStats statistics, double factor) => Of<TStats>().Scale(statistics, factor);

    internal static Monoid<TStats> Of<TStats>() =>
        Monoid<TStats>.Derived ?? throw new EmException(Piece.Merge.Missing("This"));
}
