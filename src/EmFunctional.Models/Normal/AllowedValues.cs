namespace EmFunctional.Models;

/// <summary>What <see cref="MultivariateNormal.ImputationsWithin"/> may put into some columns.</summary>
public sealed record AllowedValues
{
    private AllowedValues(ValueList<string> columns, (double Lower, double Upper)? range)
    {
        Columns = columns;
        Range = range;
    }

    internal ValueList<string> Columns { get; }

    /// <summary>Null for categories.</summary>
    internal (double Lower, double Upper)? Range { get; }

    /// <summary>Draws are kept between two bounds. Observed values are left as they are, even outside them.</summary>
    /// <param name="column">The column's name.</param>
    /// <param name="lower">The least value, or −∞.</param>
    /// <param name="upper">The greatest value, or ∞.</param>
    /// <exception cref="ArgumentException">The lower bound is not below the upper.</exception>
    public static AllowedValues Between(string column, double lower, double upper)
    {
        ArgumentNullException.ThrowIfNull(column);
        if (!(lower < upper))
            throw new ArgumentException(Invariant($"The bound {lower} is not below {upper}."), nameof(lower));

        return new([column], (lower, upper));
    }

    /// <summary>
    /// The columns code one categorical variable. Each has two values, such as 0 and 1, and in a row at most one of
    /// them is at its higher value. So k categories take k − 1 columns, which a row misses together or not at all.
    /// </summary>
    /// <param name="columns">The columns' names.</param>
    /// <exception cref="ArgumentException">There is no column.</exception>
    public static AllowedValues Categories(params IEnumerable<string> columns)
    {
        ValueList<string> names = [.. columns];
        if (names.Count == 0)
            throw new ArgumentException("Categories need at least one column.", nameof(columns));

        return new(names, range: null);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Range is var (lower, upper) ? Invariant($"{Columns[0]} from {lower} to {upper}") : $"categories in {Columns}";
}
