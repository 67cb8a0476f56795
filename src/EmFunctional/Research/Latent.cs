namespace EmFunctional;

/// <summary>
/// What is hidden in each unit of a <see cref="Model.FromJoint"/>, and so how its density is integrated.
/// </summary>
public sealed class Latent<THidden>
{
    internal Latent(Func<Func<THidden, double>, Integral<THidden>> integrate) => Integrate = integrate;

    /// <summary>One unit's log joint density → its integral over what is hidden.</summary>
    internal Func<Func<THidden, double>, Integral<THidden>> Integrate { get; }
}

/// <summary>
/// The log of a unit's marginal density, its likely error, and what is hidden with its probabilities.
/// </summary>
internal sealed record Integral<THidden>(double Log, double Error, Weighted<THidden>[] Posterior);

/// <summary>The kinds of hidden value.</summary>
public static class Latent
{
    /// <summary>
    /// The nodes along each axis for 1 to 4 dimensions, which keep a unit to a few hundred points. A second count is
    /// for the units on which the first is not accurate.
    /// </summary>
    private static readonly int[][] DefaultNodes =
    [
        [21, 81],
        [11, 25],
        [7],
        [5],
    ];

    /// <summary>A class from 0, of which every one is tried. That is exact.</summary>
    public static Latent<int> Classes(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new(logJoint =>
        {
            var (probabilities, log) = Normalised(Enumerable.Range(0, count).Select(logJoint));
            return new(log, Error: 0, [.. probabilities.Select((probability, k) => Weighted.Of(k, probability))]);
        });
    }

    /// <summary>
    /// A few real values that are roughly normal given their unit, for adaptive Gauss-Hermite quadrature. Their own
    /// density is part of the joint one. The search for their mode begins at zero.
    /// </summary>
    /// <param name="dimensions">From 1 to 4. With more, write a sweep for <c>Model.FromChain</c>.</param>
    /// <param name="nodes">The nodes along each axis, from 3 to 100. By default they are 21, 11, 7 or 5, and in one or
    /// two dimensions more where a unit needs them.</param>
    public static Latent<RealVector> Normal(int dimensions = 1, int? nodes = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimensions, DefaultNodes.Length);
        if (nodes is < 3 or > 100)
            throw new ArgumentOutOfRangeException(nameof(nodes), nodes, "There must be from 3 to 100.");
        return new(
            new AdaptiveQuadrature(dimensions, nodes is { } given ? [given] : DefaultNodes[dimensions - 1]).Integrate
        );
    }

    /// <summary>Terms that are given as logs, as shares of their sum, and the log of that sum.</summary>
    /// <exception cref="EmException">Every term is zero.</exception>
    internal static (RealVector Shares, double LogSum) Normalised(IEnumerable<double> logs)
    {
        var (shares, logSum) = Simplex.FromLogs(logs);
        if (double.IsNegativeInfinity(logSum))
            throw new EmException(new EmError.NonFinite("its density is zero whatever is hidden."));
        return (shares.Probabilities, logSum);
    }
}
