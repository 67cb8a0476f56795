using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EmFunctional.Tests;

public class SamplingTests
{
    private static readonly MultivariateNormal Air = MultivariateNormal.Create(Read("airquality")).OrThrow();

    /// <summary>The maximum-likelihood means with their standard errors.</summary>
    private static readonly (double Value, double Error)[] AirMeans =
    [
        (41.871173019, 2.7824980193),
        (184.84680625, 7.4283726104),
    ];

    [Fact]
    public void The_ABO_posterior_matches_quadrature()
    {
        var model = GeneCounting.Abo([186, 38, 13, 284]).OrThrow().WithPrior(new DirichletPrior("frequency", 1));
        Simplex[] starts =
        [
            [0.8, 0.1, 0.1],
            [0.1, 0.8, 0.1],
            [0.1, 0.1, 0.8],
            Simplex.Uniform(3),
        ];
        var byQuadrature = new[] { ("frequency[A]", 0.214021, 0.013500), ("frequency[B]", 0.050980, 0.006885) };

        var posterior = model.SamplePosterior(starts, draws: 3000, thin: 2).OrThrow();

        foreach (var (name, mean, deviation) in byQuadrature)
        {
            Near(mean, posterior[name].Mean, 4 * deviation / Sqrt(12_000));
            Near(deviation, posterior[name].StandardDeviation, 4 * deviation / Sqrt(24_000));
            Near(1, posterior[name].RHat, 0.01);
        }
        Assert.Empty(posterior.Warnings);
    }

    /// <summary>
    /// An AR(1) chain with coefficient φ has (1 − φ)/(1 + φ) effective draws for each, and unit variance here.
    /// </summary>
    [Fact]
    public void A_Gibbs_sampler_of_two_blocks_has_the_known_effective_size()
    {
        var model = Model.Create(estep: (RealVector _) => 0.0, mstep: (_, x) => x);
        double Given(double other, Seed seed) => Normal.Sample(seed.CreateRandom(), 0.8 * other, 0.6);
        var sweep =
            model.Steps.E
            >> model.Steps.Gibbs("X", (_, v, seed) => [Given(v[1], seed), v[1]], ["theta[1]"])
            >> model.Steps.Gibbs("Y", (_, v, seed) => [v[0], Given(v[0], seed)], ["theta[2]"]);

        RealVector[] starts =
        [
            [5, 5],
            [-5, -5],
        ];

        var x = model.SamplePosterior(starts, 20_000, schedule: sweep).OrThrow()["theta[1]"];

        Near(1, x.EffectiveSize / (40_000 * 0.36 / 1.64), 0.12);
        Near(1.959964, x.Quantile(0.975), 0.1);

        var stuck = model.Steps.Gibbs("Stuck", (_, v, seed) => v + [0.01 * Given(0, seed), 0], []);
        var unmixed = model.SamplePosterior(starts, 100, schedule: model.Steps.E >> stuck).OrThrow();
        Assert.NotEmpty(unmixed.Warnings);
    }

    /// <summary>Under Jeffreys' prior and complete data, the variance has posterior mean S/(n − 3).</summary>
    [Fact]
    public void The_normal_posterior_is_the_textbook_one()
    {
        var model = MultivariateNormal.Create(Column([.. Enumerable.Range(1, 12).Select(x => (double)x)])).OrThrow();
        var posterior = model.SamplePosterior([new(6, 10)], 20_000).OrThrow();
        Near(143 / 9.0, posterior["cov[1,1]"].Mean, 4 * 8.5 / Sqrt(20_000));
        Near(Sqrt(143 / 9.0 / 12), posterior["mean[1]"].StandardDeviation, 0.03);
    }

    [Fact]
    public void A_mixture_posterior_centres_on_the_estimate()
    {
        var model = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();
        var estimate = model.Fit().Converged().Parameters;

        var posterior = model.WithPrior(model.DefaultPrior).SamplePosterior([estimate], 2000).OrThrow();

        var mean = posterior["mean[2,waiting]"];
        Near(79.968115174, mean.Mean, 0.1);
        Near(0.45618572598, mean.StandardDeviation, 0.04);
    }

    [Theory]
    [InlineData("MonteCarlo", 0.05)]
    [InlineData("AscentMonteCarlo", 0.05)]
    [InlineData("StochasticApproximation", 0.1)]
    public void Monte_Carlo_methods_reach_the_exact_maxima(string method, double standardErrors)
    {
        EmSchedule<T, TStats> Cycle<T, TStats>(Model<T, TStats> model) =>
            method switch
            {
                "MonteCarlo" => model.Steps.MonteCarlo(t => 5 * t) >> model.Steps.M,
                "StochasticApproximation" => model.Steps.StochasticApproximation(draws: 4) >> model.Steps.M,
                _ => model.Steps.AscentMonteCarlo(),
            };

        Near(0.626821497871, Rao.Fit(Cycle(Rao)).Converged().Parameters, standardErrors * 0.0514673);
        var air = Air.Fit(Cycle(Air)).Converged();
        var misses = AirMeans.Select((mean, j) => (air.Parameters.Mean[j] - mean.Value) / mean.Error);
        Assert.All(misses, miss => Near(0, miss, standardErrors));
        Near(-2326.6973828, air.LogLikelihood, 14 * standardErrors * standardErrors / 2);
    }

    [Fact]
    public void Stochastic_EM_falls_often_and_is_never_called_decreased()
    {
        var states = Rao.Iterate(0.5, Rao.Steps.Impute >> Rao.Steps.M).Until(Stop.Default).ToArray();
        Assert.Equal(Status.Converged, states[^1].Status);
        Assert.Contains(states.Skip(1), state =>
            state.LogLikelihood < states[state.Iteration - 1].LogLikelihood - 0.01
        );
    }

    [Fact]
    public void Steady_drift_is_not_called_settled()
    {
        var drifting = Model.FromSampler((double x, Seed seed) => x + seed.CreateRandom().NextDouble(), (x, _) => x);
        var cycle = drifting.Steps.Impute >> drifting.Steps.M;

        var fit = drifting.Fit(1.0, cycle, Stop.Settled() | Stop.After(600)).OrThrow();

        Assert.Equal(Status.IterationLimit, fit.Status);
    }

    [Fact]
    public void A_model_with_only_a_sampler_gets_a_fit_and_Louis_errors()
    {
        var model = Model
            .FromSampler(
                (double lambda, Seed seed) => Draw.Binomial(seed.CreateRandom(), 125, lambda / (lambda + 2)),
                (x4, _) => (34 + x4) / (72 + x4)
            )
            .WithQ((x4, lambda) => (34 + x4) * Log(lambda) + 38 * Log(1 - lambda));
        var fit = model.Fit(0.5).Converged();
        Near(0.626821497871, fit.Parameters, 0.005);
        var errors = model.StandardErrors(fit, ErrorMethod.MonteCarloLouis(10_000)).OrThrow();
        Near(0.0514673, errors["theta"].StandardError, 4e-4);
    }

    [Fact]
    public void The_same_seed_gives_the_same_bits_on_any_number_of_threads()
    {
        var start = Air.Start().OrThrow();
        object Run(int threads, long seed)
        {
            var steps = Air.Steps;
            var cycle = steps.MonteCarlo(_ => 100, threads) >> steps.M >> steps.AscentMonteCarlo(threads: threads);
            var state = Air.Iterate(start, cycle, seed).ElementAt(2);
            var posterior = Air.SamplePosterior([start, start, start], 10, 5, seed: seed, threads: threads).OrThrow();
            return (state.Parameters, posterior.Chains);
        }

        Assert.Equal(Run(1, 7), Run(3, 7));
        Assert.NotEqual(Run(1, 7), Run(1, 8));
    }

    [Fact]
    public void Online_EM_classification_and_annealing_find_the_two_means()
    {
        var model = Mixture.Create(Read("two-means"), Family.Normal(), 2).OrThrow();
        var best = model.Fit().Converged();

        Near(best.LogLikelihood.Value, model.Fit(model.Steps.Online(20), starts: 1).Converged().LogLikelihood, 0.01);
        Near(best.LogLikelihood.Value, model.Fit(model.Steps.Annealing(0.7)).Converged().LogLikelihood, 1e-8);

        var hard = model.Fit(model.Steps.Classify >> model.Steps.M, starts: 1).Converged();
        var values = Numbers("two-means", "y");
        var memberships = Mixture.Predict(hard.Parameters, Read("two-means"), model.Family).OrThrow().Memberships;
        Near(values.Where((_, i) => memberships[i, 0] > 0.5).Average(), hard.Parameters.Components[0].Mean[0], 1e-12);
        Assert.Contains("not monotone", hard.Warnings[0].Message);
    }

    /// <summary>B = 1, U = 20/9, so λ = 3/8; the t quantile is SciPy's.</summary>
    [Fact]
    public void Rubins_rules_with_Barnard_and_Rubins_degrees_of_freedom()
    {
        var estimates = new[] { 1.0, 2, 3 }.Select(value => new Estimate("q", value, Sqrt(20 / 9.0)));

        var pooled = Pooled.FromEstimates(estimates, 10).OrThrow();

        Near(2, pooled.Estimate.Value, 1e-7);
        Near(Sqrt(32 / 9.0), pooled.Estimate.StandardError, 1e-7);
        Near(3.8549994524, pooled.DegreesOfFreedom, 1e-7);
        Near(2 + 2.8181200510 * Sqrt(32 / 9.0), pooled.Estimate.Upper, 1e-7);
    }

    [Fact]
    public void Pooled_imputations_agree_with_maximum_likelihood()
    {
        var tables = Air.Imputations(Air.Fit().Converged(), 100, values: ImputedValues.Normal).Collect().OrThrow();
        foreach (var (j, (value, error)) in AirMeans.Index())
        {
            var summaries = tables.Select(table => table.Column(j).ToArray().MeanStandardDeviation());
            var estimates = summaries.Select(own => new Estimate("mean", own.Mean, own.StandardDeviation / Sqrt(153)));
            var pooled = Pooled.FromEstimates(estimates, 152).OrThrow();

            Near(value, pooled.Estimate.Value, 4 * error * Sqrt(pooled.FractionMissing / 100));
            Near(1, pooled.Estimate.StandardError / error, 0.06);
        }
    }
}
