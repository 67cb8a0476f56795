using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>
/// Logistic regression with a normal random intercept, whose E-step has no closed form. Each group has some successes
/// in 8 trials at its dose.
/// </summary>
public static class RandomIntercept
{
    private const int Trials = 8;

    /// <summary>
    /// The integral stops at this many standard deviations, beyond which the normal's mass is about 1e-15.
    /// </summary>
    private const double QuadratureReach = 8;

    /// <summary>Enough nodes that the integral's error is negligible beside the Monte Carlo error.</summary>
    private const int QuadratureNodes = 96;

    public sealed record Parameters(double Intercept, double Slope, [Positive] double Variance);

    public sealed record Group(double Dose, int Successes);

    public static void Run()
    {
        var groups = Simulate(count: 60);

        // snippet: random-intercept
        // The missing data are the groups' log-odds u ~ N(intercept + slope · dose, variance).
        // Given those, it is a linear regression, whose statistics are the moments of (dose, u).
        Moments Sample(Parameters p, Seed seed)
        {
            var random = seed.CreateRandom();
            return Moments.FromRows(groups.Select(group => RealVector.Of(group.Dose, DrawLogOdds(group, p, random))));
        }

        // Rejection sampling: draw u from its normal, and keep it in proportion to the group's likelihood.
        static double DrawLogOdds(Group group, Parameters p, Random random)
        {
            var highestLikelihood = Binomial.PMF((double)group.Successes / Trials, Trials, group.Successes);
            while (true)
            {
                var u = Normal.Sample(random, p.Intercept + p.Slope * group.Dose, Sqrt(p.Variance));
                var likelihood = Binomial.PMF(SpecialFunctions.Logistic(u), Trials, group.Successes);
                if (random.NextDouble() * highestLikelihood < likelihood)
                    return u;
            }
        }

        // The sum of (u − intercept − slope · dose)² over the groups.
        static double ResidualSquares(Moments s, double intercept, double slope) =>
            s.ScatterAbout([0, intercept]).Dot(RealMatrix.Outer([-slope, 1], [-slope, 1]));

        static Parameters LeastSquares(Moments s)
        {
            var slope = s.Scatter[1, 0] / s.Scatter[0, 0];
            var intercept = s.Mean[1] - slope * s.Mean[0];
            var variance = ResidualSquares(s, intercept, slope) / s.Weight;
            return new Parameters(intercept, slope, variance);
        }

        static double Q(Moments s, Parameters p) =>
            -(s.Weight * Log(p.Variance) + ResidualSquares(s, p.Intercept, p.Slope) / p.Variance) / 2;

        var model = Model.FromSampler<Parameters, Moments>(Sample, mstep: (s, _) => LeastSquares(s)).WithQ(Q);
        var start = new Parameters(Intercept: 0, Slope: 0, Variance: 2);
        var fit = model.Fit(start, seed: 1).OrThrow();
        var errors = model.StandardErrors(fit, ErrorMethod.MonteCarloLouis(draws: 5000)).OrThrow();
        // end

        PrintAndCompare(errors, FitByQuadrature(groups, start));
    }

    /// <summary>
    /// The check: the likelihood by quadrature, maximised by Newton's method, so the steps do nothing.
    /// </summary>
    private static Inference<Parameters> FitByQuadrature(Group[] groups, Parameters start)
    {
        double LogLikelihood(Parameters p) => groups.Sum(group => Log(MarginalLikelihood(group, p)));

        var model = Model.Create(estep: (Parameters p) => p, mstep: (_, p) => p, LogLikelihood);
        var fit = model.Fit(start, model.Steps.Newton()).OrThrow();
        return model.StandardErrors(fit).OrThrow();
    }

    /// <summary>The group's likelihood, averaged over its standardised random intercept z.</summary>
    private static double MarginalLikelihood(Group group, Parameters p)
    {
        double Integrand(double z)
        {
            var logOdds = p.Intercept + p.Slope * group.Dose + Sqrt(p.Variance) * z;
            return Normal.PDF(0, 1, z) * Binomial.PMF(SpecialFunctions.Logistic(logOdds), Trials, group.Successes);
        }

        return Integrate.GaussLegendre(Integrand, -QuadratureReach, QuadratureReach, QuadratureNodes);
    }

    private static void PrintAndCompare(Inference<Parameters> byMonteCarlo, Inference<Parameters> byQuadrature)
    {
        Console.WriteLine($"{"Monte Carlo EM", -34}quadrature");
        foreach (var sampled in byMonteCarlo.Estimates)
        {
            var integrated = byQuadrature[sampled.Name];
            Console.WriteLine($"{sampled, -34}{integrated}");

            var valuesAgree = Abs(sampled.Value - integrated.Value) < 0.1 * integrated.StandardError;
            var errorsAgree = sampled.StandardError / integrated.StandardError is > 0.9 and < 1.1;
            Claim.That(valuesAgree && errorsAgree, $"{sampled.Name} agrees with quadrature");
        }
    }

    /// <summary>Doses from −2 to 2, with intercept 0.5, slope 0.8 and variance 1.</summary>
    private static Group[] Simulate(int count)
    {
        var random = new Seed(1).CreateRandom();
        var groups = new Group[count];
        for (var i = 0; i < count; i++)
        {
            var dose = i % 5 - 2.0;
            var logOdds = Normal.Sample(random, 0.5 + 0.8 * dose, 1);
            groups[i] = new Group(dose, Binomial.Sample(random, SpecialFunctions.Logistic(logOdds), Trials));
        }
        return groups;
    }
}
