using System.Collections;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>Probabilities that sum to one. Write one as <c>[0.2, 0.8]</c>.</summary>
[CollectionBuilder(typeof(Simplex), nameof(Of))]
public sealed record Simplex : IReadOnlyList<double>
{
    /// <summary>How far the sum may be from one, which allows for probabilities written to ten digits.</summary>
    private const double SumTolerance = 1e-9;

    private Simplex(RealVector probabilities) => Probabilities = probabilities;

    /// <summary>The probabilities as a vector.</summary>
    public RealVector Probabilities { get; }

    /// <summary>The number of probabilities.</summary>
    public int Count => Probabilities.Count;

    /// <summary>The probability at a zero-based index.</summary>
    public double this[int index] => Probabilities[index];

    /// <summary>Takes probabilities written in code, bit for bit.</summary>
    /// <exception cref="ArgumentException">One is negative, or they do not sum to one within 1e-9.</exception>
    public static Simplex Of(ReadOnlySpan<double> probabilities)
    {
        var values = RealVector.Of(probabilities);
        return IsValid(values)
            ? new(values)
            : throw new ArgumentException($"{values} are not probabilities that sum to one.", nameof(probabilities));
    }

    /// <inheritdoc cref="Of(ReadOnlySpan{double})"/>
    public static Simplex Of(params double[] probabilities) => Of(probabilities.AsSpan());

    /// <summary>
    /// Normalises without underflow: the E-step for a row's hidden class. From the log joint density of each class, it
    /// gives their probabilities and the row's log-likelihood. Where that is not finite the probabilities are equal,
    /// and a run reports it.
    /// </summary>
    public static (Simplex Probabilities, double LogTotal) FromLogs(IEnumerable<double> logs)
    {
        var values = logs.ToArray();
        var top = values.Aggregate(Math.Max);
        if (!double.IsFinite(top))
            return (Uniform(values.Length), top);
        var shares = RealVector.Generate(values.Length, i => Math.Exp(values[i] - top));
        var total = shares.Sum();
        return (new(shares / total), top + Math.Log(total));
    }

    /// <summary>
    /// Divides counts by their total: the M-step of a multinomial. Fails when one is negative or all are zero.
    /// </summary>
    public static Either<EmError, Simplex> FromCounts(RealVector counts)
    {
        var total = counts.Sum();
        if (!double.IsFinite(total))
            return new EmError.NonFinite($"The counts {counts} are not finite.");
        if (total <= 0 || !counts.All(count => count >= 0))
            return new EmError.Degenerate($"The counts {counts} give no probabilities.");
        return new Simplex(counts / total);
    }

    /// <summary>Equal probabilities.</summary>
    public static Simplex Uniform(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new(RealVector.Generate(count, _ => 1.0 / count));
    }

    /// <summary>The multinomial log-likelihood Σ cᵢ log pᵢ, where a zero count contributes zero.</summary>
    public double LogLikelihood(RealVector counts)
    {
        var sum = 0.0;
        for (var i = 0; i < Count; i++)
            sum += counts[i] == 0 ? 0 : counts[i] * Math.Log(this[i]);
        return sum;
    }

    /// <inheritdoc/>
    public override string ToString() => Probabilities.ToString();

    /// <inheritdoc/>
    public IEnumerator<double> GetEnumerator() => Probabilities.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal static bool IsValid(RealVector values) =>
        values.All(p => p >= 0) && Math.Abs(values.Sum() - 1) <= SumTolerance;
}
