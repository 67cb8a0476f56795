namespace EmFunctional;

/// <summary>
/// What is hidden in each unit of a <see cref="Model.FromJoint"/>, and so how its density is integrated.
/// </summary>
public sealed class Latent<THidden>
{
    internal Latent(Func<Func<THidden, double>, int, Integral<THidden>> integrate) => Integrate = integrate;

    /// <summary>A unit's log joint density and its index → its integral over what is hidden.</summary>
    internal Func<Func<THidden, double>, int, Integral<THidden>> Integrate { get; }

    /// <summary>Whether the posterior's values are nodes of a rule, of which a few can stand for all.</summary>
    internal bool IsContinuous { get; init; }

    /// <summary>
    /// Where the integral is by sampling: a unit's log joint density, its chain's state or null, and randomness → a
    /// draw and the next state.
    /// </summary>
    internal Func<Func<THidden, double>, object?, Random, (THidden Drawn, object State)>? Sweep { get; init; }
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

    /// <summary>A unit gets so many draws for each hidden value, which keeps their scaling from biasing much.</summary>
    private const int DrawsPerDimension = 48;

    /// <summary>A class from 0, of which every one is tried. That is exact.</summary>
    public static Latent<int> Classes(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new(
            (logJoint, _) =>
            {
                var (probabilities, log) = Normalised(Enumerable.Range(0, count).Select(logJoint));
                return new(log, Error: 0, [.. probabilities.Select((probability, k) => Weighted.Of(k, probability))]);
            }
        );
    }

    /// <summary>
    /// Real values that are roughly normal given their unit. Their own density is part of the joint one, and the search
    /// for their mode begins at zero. Up to four get adaptive Gauss-Hermite quadrature. More get SAEM with an adaptive
    /// Metropolis kernel, and importance sampling for the likelihood and the last steps.
    /// </summary>
    /// <param name="dimensions">How many there are.</param>
    /// <param name="nodes">For up to four, the nodes along each axis, from 3 to 100. By default they are 21, 11, 7 or
    /// 5, and in one or two dimensions more where a unit needs them. For more, the draws for each unit, by default 48
    /// for each dimension.</param>
    public static Latent<RealVector> Normal(int dimensions = 1, int? nodes = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);
        if (dimensions > DefaultNodes.Length)
            return Sampled(dimensions, nodes ?? DrawsPerDimension * dimensions);
        if (nodes is < 3 or > 100)
            throw new ArgumentOutOfRangeException(nameof(nodes), nodes, "There must be from 3 to 100.");

        int[] counts = nodes is { } given ? [given] : DefaultNodes[dimensions - 1];
        var quadrature = new AdaptiveQuadrature(
            dimensions,
            [.. counts.Select(count => Node.GaussHermite(dimensions, count))]
        );
        return new((logJoint, _) => quadrature.Integrate(logJoint)) { IsContinuous = true };
    }

    /// <summary>A unit keeps its draws from pass to pass, so that the likelihood is a smooth function.</summary>
    private static Latent<RealVector> Sampled(int dimensions, int nodes)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(nodes, 4 * dimensions);
        return new(Integrate) { IsContinuous = true, Sweep = Sweep };

        Integral<RealVector> Integrate(Func<RealVector, double> logJoint, int unit) =>
            new AdaptiveQuadrature(dimensions, Node.Drawn(dimensions, nodes, default(Seed).Split(unit))).Integrate(
                logJoint
            );

        (RealVector, object) Sweep(Func<RealVector, double> logJoint, object? state, Random random)
        {
            var next = ((Metropolis?)state ?? Metropolis.Begin(logJoint, dimensions)).Sweep(logJoint, random);
            return (next.Hidden, next);
        }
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
