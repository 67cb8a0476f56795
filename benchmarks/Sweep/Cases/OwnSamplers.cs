using MathNet.Numerics.Optimization;

namespace EmFunctional.Benchmarks;

/// <summary>
/// The variance components of <see cref="OwnSchools"/> with a sampler in place of the E-step, and with neither Q nor a
/// likelihood. The reference maximises the profile likelihood of τ², which is often highest at zero.
/// </summary>
internal static class OwnSamplers
{
    /// <summary>A random run may end half a standard error from the maximum.</summary>
    private const double Tolerance = 0.125;

    public static Verdict Independent(Random random) => Judge(random, isChain: false);

    public static Verdict Metropolis(Random random) => Judge(random, isChain: true);

    private static Verdict Judge(Random random, bool isChain)
    {
        var (tau, unit) = (random.OneOf(0, 0.5, 1, 3), random.OneOf(1e-2, 1, 1, 10));
        var errors = Awkward.Many(random.OneOf(4, 8, 20, 100), _ => unit * (0.5 + random.NextDouble()));
        var y = Array.ConvertAll(errors, error => unit * (0.6 + tau * random.Gauss()) + error * random.Gauss());

        (Moments, RealVector) Sweep(Population p, RealVector effects, Seed seed)
        {
            var draws = seed.CreateRandom();
            double Next(int i)
            {
                var trust = p.Tau2 / (p.Tau2 + errors[i] * errors[i]);
                var (mean, deviation) = (p.Mu + trust * (y[i] - p.Mu), Math.Sqrt(trust) * errors[i]);
                if (!isChain)
                    return mean + deviation * draws.Gauss();

                var proposed = effects[i] + deviation * draws.Gauss();
                var logRatio =
                    (Math.Pow(effects[i] - mean, 2) - Math.Pow(proposed - mean, 2)) / (2 * deviation * deviation);
                return Math.Log(draws.NextDouble()) < logRatio ? proposed : effects[i];
            }

            var next = RealVector.Generate(y.Length, Next);
            return (Moments.FromRows(next.Select(effect => RealVector.Of(effect))), next);
        }

        var model = Model.FromChain<Population, Moments, RealVector>(
            (p, _) => RealVector.Generate(y.Length, _ => p.Mu),
            Sweep,
            (s, _) => new(s.Mean[0], s.Scatter[0, 0] / s.Weight)
        );
        var fit = model.Fit(new Population(0, Math.Max(1, unit * unit)), seed: random.Next()).OrThrow();

        double LogLikelihood(double mu, double tau2) =>
            -y.Zip(errors, (effect, error) =>
                    Math.Log(tau2 + error * error) + Math.Pow(effect - mu, 2) / (tau2 + error * error)
                )
                .Sum() / 2;
        double Profile(double deviation)
        {
            var weights = Array.ConvertAll(errors, error => 1 / (deviation * deviation + error * error));
            return LogLikelihood(
                weights.Zip(y, (weight, effect) => weight * effect).Sum() / weights.Sum(),
                deviation * deviation
            );
        }

        // The profile can have two maxima, and the run answers for the one that it is beside.
        var reached = Math.Sqrt(fit.Parameters.Tau2);
        var nearby = FindMinimumOf(deviation => -Profile(deviation), reached, unit);
        return Verdict.OfHeight(
            fit,
            Profile(nearby) - LogLikelihood(fit.Parameters.Mu, fit.Parameters.Tau2),
            Tolerance
        );
    }

    private static double FindMinimumOf(Func<double, double> function, double start, double scale) =>
        NelderMeadSimplex
            .Minimum(
                ObjectiveFunction.Value(point => function(point[0])),
                RealVector.Of(start).ToMathNet(),
                RealVector.Of(scale / 20).ToMathNet(),
                1e-10,
                10_000
            )
            .MinimizingPoint[0];

    public sealed record Population(double Mu, [Positive] double Tau2);
}
