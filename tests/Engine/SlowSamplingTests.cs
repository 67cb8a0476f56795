using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>Monte Carlo EM where EM is slow, and online EM where a batch is small.</summary>
public class SlowSamplingTests
{
    [Fact]
    public void Ascent_based_EM_reaches_its_tolerance_on_the_death_notices()
    {
        var model = DeathNotices;

        var fit = model.Fit(SlowStart, model.Steps.AscentMonteCarlo(tolerance: 0.05)).Converged();

        Near(-1989.945860, fit.LogLikelihood, 0.05);
    }

    /// <summary>
    /// One value 0 is seen from N(μ, 1), and others are missing, so the rate is their share and the log-likelihood is
    /// −μ²/2. The model has only a sampler and Q.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(300)]
    public void Ascent_based_EM_reaches_its_tolerance_at_any_rate(double missing)
    {
        double DrawSum(double mean, Seed seed) => Normal.Sample(seed.CreateRandom(), missing * mean, Sqrt(missing));
        var model = Model
            .FromSampler<double, double>(DrawSum, (sum, _) => sum / (missing + 1))
            .WithQ((sum, mean) => sum * mean - (missing + 1) * mean * mean / 2);

        for (var seed = 0; seed < 5; seed++)
        {
            var mean = model.Fit(3.0, model.Steps.AscentMonteCarlo(tolerance: 0.02), seed: seed).Converged().Parameters;
            Near(0, mean * mean / 2, 0.02);
        }
    }

    /// <summary>A batch has two rows, which alone would give a singular covariance.</summary>
    [Fact]
    public void Online_EM_survives_batches_too_small_for_an_M_step()
    {
        var model = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();

        var fit = model.Fit(model.Steps.Online(batches: 136), starts: 1).Converged();

        Near(-1130.26396, fit.LogLikelihood, 0.05);
    }
}
