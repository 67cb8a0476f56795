namespace EmFunctional;

/// <summary>
/// A rule for the standard normal, laid about the mode of a density on the axes of its curvature there (Liu and Pierce
/// 1994). With u = mode + S z, the integral is |S| ∫ φ(z) r(z) dz, where r is the density over φ, and is nearly
/// constant.
/// </summary>
/// <param name="dimensions">The number of hidden values.</param>
/// <param name="rules">The rules to try in turn. The first that is accurate is taken, or else the last.</param>
internal sealed class AdaptiveQuadrature(int dimensions, params Node[][] rules)
{
    /// <summary>With this error in each, the log-likelihood of ten thousand units is good to a tenth.</summary>
    private const double Accurate = 1e-5;

    /// <summary>The places at which a second mode is looked for, as multiples of the first.</summary>
    private static readonly double[] FarSide = [0, -0.25, -0.5, -1, -2, -4];

    /// <exception cref="EmException">The density has no mode.</exception>
    public Integral<RealVector> Integrate(Func<RealVector, double> logDensity)
    {
        var (mode, first) = AboutMode(logDensity, from: new double[dimensions]);

        // The search came from zero, so it has seen nothing of the far side. With one mode the density falls all the
        // way.
        var heights = Array.ConvertAll(FarSide, multiple => logDensity(multiple * mode));
        var rise = Enumerable.Range(1, heights.Length - 1).FirstOrDefault(i => heights[i] > heights[i - 1] + Accurate);
        if (rise == 0)
            return first;

        // A rule whose nodes span both modes has integrated both, and its error says how well.
        var (other, second) = AboutMode(logDensity, from: FarSide[rise] * mode);
        if (Spans(first, other))
            return first;
        return Spans(second, mode) ? second : Sum(first, second);
    }

    private static bool Spans(Integral<RealVector> integral, RealVector point) =>
        point
            .Index()
            .All(axis =>
                integral.Posterior.Any(node => node.Value[axis.Index] < axis.Item)
                && integral.Posterior.Any(node => node.Value[axis.Index] > axis.Item)
            );

    private static Integral<RealVector> Sum(params Integral<RealVector>[] parts)
    {
        var (shares, log) = Latent.Normalised(parts.Select(part => part.Log));
        var error = parts.Select((part, i) => shares[i] * part.Error).Sum();
        return new(
            log,
            error,
            [
                .. parts.SelectMany(
                    (part, i) => part.Posterior.Select(node => Weighted.Of(node.Value, shares[i] * node.Weight))
                ),
            ]
        );
    }

    /// <summary>The mode that is reached from a point, and the integral by nodes that lie about it.</summary>
    private (RealVector Mode, Integral<RealVector> Integral) AboutMode(
        Func<RealVector, double> logDensity,
        RealVector from
    )
    {
        var (mode, scale, logVolume) = Laplace.From(logDensity, from);
        for (var i = 0; ; i++)
        {
            var nodes = rules[i];
            var hidden = Array.ConvertAll(nodes, node => Laplace.At(mode, scale, node.Z.AsSpan()));
            var logs = Array.ConvertAll(hidden, logDensity.Invoke);
            var (shares, logSum) = Latent.Normalised(nodes.Select((node, j) => node.LogFactor + logs[j]));
            var error = Math.Abs(
                logSum - Simplex.FromLogs(nodes.Select((node, j) => node.LogCheckFactor + logs[j])).LogTotal
            );
            if (error < Accurate || i == rules.Length - 1)
            {
                var posterior = hidden.Select((u, j) => Weighted.Of(u, shares[j])).Where(node => node.Weight > 0);
                return (mode, new(logSum + logVolume, error, [.. posterior]));
            }
        }
    }
}
