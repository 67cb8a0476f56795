using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>Logistic regression with a normal random intercept, whose E-step has no closed form. Group g has y successes in 8 trials at dose x.</summary>
public static class RandomIntercept
{
    private const int Trials = 8;

    public sealed record Parameters(double Intercept, double Slope, [Positive] double Variance);

    public static void Run()
    {
        var world = new Seed(1).CreateRandom();
        var groups = Enumerable
            .Range(0, 60)
            .Select(g => g % 5 - 2.0)
            .Select(x =>
                (
                    X: x,
                    Y: Binomial.Sample(world, SpecialFunctions.Logistic(Normal.Sample(world, 0.5 + 0.8 * x, 1)), Trials)
                )
            )
            .ToArray();

        // snippet: random-intercept
        // The missing data are the groups' log-odds u ~ N(intercept + slope · x, variance). Given those, it is a linear regression.
        static double DrawLogOdds(double x, int y, Parameters p, Random random)
        {
            var best = Binomial.PMF((double)y / Trials, Trials, y);
            while (true)
            {
                var u = Normal.Sample(random, p.Intercept + p.Slope * x, Sqrt(p.Variance));
                if (random.NextDouble() * best < Binomial.PMF(SpecialFunctions.Logistic(u), Trials, y))
                    return u;
            }
        }

        static double Squares(Moments s, double intercept, double slope) =>
            s.ScatterAbout([0, intercept]).Dot(RealMatrix.Outer([-slope, 1], [-slope, 1]));

        var model = Model
            .FromSampler(
                sampler: (Parameters p, Seed seed) =>
                {
                    var random = seed.CreateRandom();
                    return Moments.FromRows(groups.Select(g => RealVector.Of(g.X, DrawLogOdds(g.X, g.Y, p, random))));
                },
                mstep: (s, _) =>
                {
                    var slope = s.Scatter[1, 0] / s.Scatter[0, 0];
                    var intercept = s.Mean[1] - slope * s.Mean[0];
                    return new Parameters(intercept, slope, Squares(s, intercept, slope) / s.Weight);
                }
            )
            .WithQ((s, p) => -(s.Weight * Log(p.Variance) + Squares(s, p.Intercept, p.Slope) / p.Variance) / 2);

        var fit = model.Fit(new Parameters(0, 0, 2), seed: 1).OrThrow();
        var errors = model.StandardErrors(fit, ErrorMethod.MonteCarloLouis(draws: 5000)).OrThrow();
        // end

        // The check: the likelihood by quadrature, maximised by Newton's method.
        double LogLikelihood(Parameters p) =>
            groups.Sum(g =>
                Log(
                    Integrate.GaussLegendre(
                        z =>
                            Normal.PDF(0, 1, z)
                            * Binomial.PMF(
                                SpecialFunctions.Logistic(p.Intercept + p.Slope * g.X + Sqrt(p.Variance) * z),
                                Trials,
                                g.Y
                            ),
                        -8,
                        8,
                        96
                    )
                )
            );
        var direct = Model.Create(estep: (Parameters p) => p, mstep: (_, p) => p, LogLikelihood);
        var exact = direct
            .Fit(new Parameters(0, 0, 2), direct.Steps.Newton())
            .Bind(top => direct.StandardErrors(top))
            .OrThrow();

        Console.WriteLine($"{"Monte Carlo EM", -34}quadrature");
        foreach (var (sampled, integrated) in errors.Estimates.Select(estimate => (estimate, exact[estimate.Name])))
        {
            Console.WriteLine($"{sampled, -34}{integrated}");
            Claim.That(
                Abs(sampled.Value - integrated.Value) < 0.1 * integrated.StandardError
                    && sampled.StandardError / integrated.StandardError is > 0.9 and < 1.1,
                $"{sampled.Name} agrees with quadrature"
            );
        }
    }
}
