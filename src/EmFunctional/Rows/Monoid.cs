using System.Diagnostics.CodeAnalysis;

namespace EmFunctional.Toolkit;

/// <summary>Adds and scales statistics of one type.</summary>
public sealed record Monoid<T>(Func<T, T, T> Merge, Func<T, double, T> Scale)
{
    private static readonly Lazy<Monoid<T>?> Cached = new(MonoidDerivation.Derive<T>);

    /// <summary>Read off the type's structure; null when some part of it does not add.</summary>
    [SuppressMessage(
        "Design",
        "CA1000",
        Justification = "The type is all that it depends on, as for Comparer<T>.Default."
    )]
    public static Monoid<T>? Derived => Cached.Value;

    /// <summary>Sums by halves, so that statistics that merge by concatenation cost n log n.</summary>
    public T Sum(ReadOnlySpan<T> items)
    {
        if (items.Length == 1)
            return items[0];

        var half = items.Length / 2;
        return Merge(Sum(items[..half]), Sum(items[half..]));
    }

    /// <summary>The pass over two sets of rows, from the pass over each.</summary>
    internal Expectation<T> Join(Expectation<T> a, Expectation<T> b) =>
        new(Merge(a.Statistics, b.Statistics), a.LogLikelihood + b.LogLikelihood, a.Rounding + b.Rounding)
        {
            Approximation = a.Approximation + b.Approximation,
        };

    /// <summary>The sum over the number of items.</summary>
    public T Mean(ReadOnlySpan<T> items) => Scale(Sum(items), 1.0 / items.Length);

    /// <summary>(1 − step) × old + step × fresh.</summary>
    internal T Blend(T old, T fresh, double step) =>
        step >= 1 ? fresh : Merge(Scale(old, 1 - step), Scale(fresh, step));
}
