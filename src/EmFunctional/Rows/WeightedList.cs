using System.Collections;

namespace EmFunctional;

/// <summary>Builds a <see cref="WeightedList{T}"/>.</summary>
public static class WeightedList
{
    /// <summary>The list of one value.</summary>
    public static WeightedList<T> Of<T>(T value, double weight = 1) => new([new(value, weight)]);
}

/// <summary>
/// The statistics of a model that has no sufficient ones of a fixed size, such as one whose M-step is a weighted
/// regression: the completed rows themselves. Lists merge by concatenation.
/// </summary>
public sealed record WeightedList<T> : IReadOnlyList<Weighted<T>>, IStatistics<WeightedList<T>>
{
    private readonly ValueList<Weighted<T>> items;

    internal WeightedList(ValueList<Weighted<T>> items) => this.items = items;

    /// <summary>The number of values.</summary>
    public int Count => items.Count;

    /// <summary>Σ w.</summary>
    public double Weight => Sum(_ => 1.0);

    /// <summary>The value at a zero-based index, with its weight.</summary>
    public Weighted<T> this[int index] => items[index];

    /// <summary>Σ w f(value), where a value with no weight adds nothing.</summary>
    public double Sum(Func<T, double> term) => Sum(term, 0, Count);

    /// <summary>
    /// Fewer values with about the same sums, by systematic resampling. Some value is kept from every stretch of the
    /// list that has a weight of one, so a long list keeps more than the count.
    /// </summary>
    public WeightedList<T> Thinned(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        if (Count <= 2 * count)
            return this;

        // A stride of the golden ratio never falls into step with the rows.
        var stride = Math.Min(Weight / count, (Math.Sqrt(5) - 1) / 2);
        var passed = 0.5;
        var kept = new List<Weighted<T>>();
        foreach (var (value, weight) in items)
        {
            var hits = Math.Floor(passed + weight / stride) - Math.Floor(passed);
            passed += weight / stride;
            if (hits > 0)
                kept.Add(new(value, hits * stride));
        }
        return new([.. kept]);
    }

    /// <inheritdoc/>
    public WeightedList<T> Merge(WeightedList<T> other) => new(items.Followed(other.items));

    /// <inheritdoc/>
    public WeightedList<T> Scale(double factor) =>
        new([.. items.Select(item => item with { Weight = factor * item.Weight })]);

    /// <inheritdoc/>
    public override string ToString() => items.ToString();

    /// <inheritdoc/>
    public IEnumerator<Weighted<T>> GetEnumerator() => items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>By halves, because Q is differenced and needs its digits.</summary>
    internal double Sum(Func<T, double> term, int from, int to)
    {
        if (to - from > 1)
        {
            var middle = from + (to - from) / 2;
            return Sum(term, from, middle) + Sum(term, middle, to);
        }

        var (value, weight) = items[from];
        return weight == 0 ? 0 : weight * term(value);
    }
}
