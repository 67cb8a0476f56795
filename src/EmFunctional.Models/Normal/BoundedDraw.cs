namespace EmFunctional.Models;

/// <summary>Draws from a normal distribution that is truncated to a box. Nothing piles up on a bound.</summary>
/// <param name="bounds">The limits of each of its dimensions.</param>
internal sealed class BoundedDraw(ColumnBounds[] bounds)
{
    /// <summary>Rejection is exact. So many tries nearly always hit a box that holds a twentieth of the mass.</summary>
    private const int MostTries = 100;

    /// <summary>A smaller box is left to Gibbs sampling, which then forgets its start within a few sweeps.</summary>
    private const int GibbsSweeps = 50;

    public RealVector Draw(RealVector mean, Covariance covariance, Random random)
    {
        // In one dimension, one sweep is an exact draw.
        if (bounds.Length == 1)
            return Gibbs(mean, covariance, sweeps: 1, random);

        for (var tries = 0; tries < MostTries; tries++)
        {
            var proposal = EmFunctional.Draw.Normal(random, mean, covariance);
            if (proposal.Select(Clamp).SequenceEqual(proposal))
                return proposal;
        }
        return Gibbs(mean, covariance, GibbsSweeps, random);
    }

    /// <summary>
    /// Draws each value in turn given the others. With the precision P, value a then has the variance 1/Pₐₐ and the
    /// mean xₐ − (P (x − μ))ₐ / Pₐₐ, before it is truncated.
    /// </summary>
    private RealVector Gibbs(RealVector mean, Covariance covariance, int sweeps, Random random)
    {
        var precision = covariance.Precision;
        var x = mean.Select(Clamp).ToArray();

        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            for (var a = 0; a < x.Length; a++)
            {
                var centre = x[a] - precision.Row(a).Dot((RealVector)x - mean) / precision[a, a];
                var deviation = 1 / Math.Sqrt(precision[a, a]);
                var lower = (bounds[a].Lower - centre) / deviation;
                var upper = (bounds[a].Upper - centre) / deviation;

                // Rounding alone could take the draw past a bound.
                x[a] = Clamp(centre + deviation * TruncatedNormal.Draw(random, lower, upper), a);
            }
        }
        return x;
    }

    private double Clamp(double value, int dimension) =>
        Math.Clamp(value, bounds[dimension].Lower, bounds[dimension].Upper);
}
