using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>
/// Markov chain Monte Carlo EM for a logistic random intercept. Each group has some successes in 8 trials, and its
/// log-odds u ~ N(mean, variance) are the missing data.
/// </summary>
public static class MarkovChainEm
{
    private const int Trials = 8;

    /// <summary>About 2.4 conditional standard deviations of u, at which a random walk mixes best.</summary>
    private const double StepSize = 1.6;

    /// <summary>Simulated with mean 0.5 and variance 1.44.</summary>
    // csharpier-ignore
    private static readonly int[] Successes =
    [
        5, 6, 3, 8, 5, 2, 6, 6, 8, 3, 8, 5, 3, 0, 7, 3, 3, 7, 6, 4, 7, 6, 6, 1, 5, 6, 4, 0, 3, 7,
    ];

    /// <summary>From lme4: glmer(cbind(y, 8 - y) ~ 1 + (1 | group), family = binomial, nAGQ = 25).</summary>
    private static readonly Parameters ByQuadrature = new(Mean: 0.490439, Variance: 1.516323);

    public sealed record Parameters(double Mean, [Positive] double Variance);

    public static void Run()
    {
        // snippet: mcmc-em
        static RealVector Begin(Parameters p, Seed seed) => RealVector.Generate(Successes.Length, _ => p.Mean);

        // One Metropolis step for each group, from where the last sweep left it.
        static (Moments Statistics, RealVector LogOdds) Sweep(Parameters p, RealVector logOdds, Seed seed)
        {
            var random = seed.CreateRandom();
            double LogDensity(int group, double u) =>
                Binomial.PMFLn(SpecialFunctions.Logistic(u), Trials, Successes[group])
                + Normal.PDFLn(p.Mean, Sqrt(p.Variance), u);

            double Move(int group)
            {
                var proposed = Normal.Sample(random, logOdds[group], StepSize);
                var logRatio = LogDensity(group, proposed) - LogDensity(group, logOdds[group]);
                return Log(random.NextDouble()) < logRatio ? proposed : logOdds[group];
            }

            var moved = RealVector.Generate(logOdds.Count, Move);
            return (Moments.FromRows(moved.Select(u => RealVector.Of(u))), moved);
        }

        static Parameters Mstep(Moments s, Parameters current) => new(s.Mean[0], s.Scatter[0, 0] / s.Weight);

        static double Q(Moments s, Parameters p) =>
            -(s.Weight * Log(p.Variance) + s.ScatterAbout([p.Mean])[0, 0] / p.Variance) / 2;

        var model = Model.FromChain<Parameters, Moments, RealVector>(Begin, Sweep, Mstep).WithQ(Q);
        var fit = model.Fit(new Parameters(Mean: 0, Variance: 1), seed: 1).OrThrow();
        // end

        var (mean, variance) = fit.Parameters;
        Console.WriteLine($"MCMC-EM      mean {mean:F3}   variance {variance:F3}");
        Console.WriteLine($"quadrature   mean {ByQuadrature.Mean:F3}   variance {ByQuadrature.Variance:F3}");

        // The mean's standard error is 0.27, and the variance's is more than twice that. Allow a tenth of each.
        Claim.That(fit.Converged, "the chain settles");
        Claim.That(Abs(mean - ByQuadrature.Mean) < 0.027, "the mean agrees with quadrature");
        Claim.That(Abs(variance - ByQuadrature.Variance) < 0.054, "the variance agrees with quadrature");
    }
}
