namespace EmFunctional.Tests;

/// <summary>Draws with shapes near zero, and intervals with degrees of freedom near zero.</summary>
public class SmallShapeTests
{
    private const int Draws = 20_000;

    /// <summary>The probability is SciPy's.</summary>
    [Fact]
    public void Gamma_draws_are_positive_and_have_the_right_lower_tail()
    {
        var draws = Repeatable(random => new GammaPrior("x", 0.001, 1).Sample(random, 0, 0));

        Assert.All(draws, draw => Assert.True(double.IsFinite(Log(draw) + 1 / draw)));
        NearShare(0.7947862, draws.Count(draw => draw < 1e-100));
    }

    /// <summary>Nearly every draw is at one end, which is the upper with probability α/(α + β).</summary>
    [Theory]
    [InlineData(0.001, 0.001)]
    [InlineData(0.001, 0.003)]
    public void Beta_draws_are_inside_the_interval(double alpha, double beta)
    {
        var draws = Repeatable(random => new BetaPrior("p", alpha, beta).Sample(random, 0, 0));

        Assert.All(draws, draw => Assert.True(draw is > 0 and < 1));
        NearShare(alpha / (alpha + beta), draws.Sum());
    }

    [Fact]
    public void Dirichlet_draws_have_no_zero_and_the_right_mean()
    {
        var prior = new DirichletPrior("p", 0.001, 0.001, 0.002);

        var draws = Repeatable(random => prior.Sample(random, [0, 0, 0]).OrThrow());

        Assert.All(draws, draw => Assert.True(draw.Min() > 0));
        NearShare(0.5, draws.Sum(draw => draw[2]));
    }

    /// <summary>The counts have mean 5, which the one component that has rows must find.</summary>
    [Fact]
    public void A_Poisson_mixture_with_an_empty_component_is_sampled_under_a_vague_prior()
    {
        var counts = Column([.. Enumerable.Range(0, 100).Select(i => 3.0 + i % 5)]);
        var model = Mixture.Create(counts, Family.Poisson(), 2).OrThrow();
        var vague = model.WithPrior(new GammaPrior("rate", 0.002, 0.002) & new DirichletPrior("weight", 1));

        var posterior = vague.SamplePosterior([new([0.99, 0.01], [5, 1000])], 2000).OrThrow();

        Near(5, posterior.Derive("larger", p => p.Components[p.Weights[0] > 0.5 ? 0 : 1]).Mean, 0.05);
        Assert.True(posterior.Derive("least", p => p.Components.Min()).Quantile(0.5) < 1e-50);
    }

    [Fact]
    public void A_hidden_Markov_model_with_a_spare_state_is_sampled_under_small_shapes()
    {
        var counts = Column([.. Enumerable.Range(0, 100).Select(i => 3.0 + i % 5)]);
        var model = HiddenMarkov.Create([counts], Family.Poisson(), 2).OrThrow();
        var prior =
            new GammaPrior("rate", 0.001, 0.001)
            & new DirichletPrior("initial", 0.001)
            & new DirichletPrior("transition", 0.001);

        var posterior = model.WithPrior(prior).SamplePosterior([model.Start().OrThrow()], 500).OrThrow();

        Assert.All(posterior.Marginals, marginal => Assert.True(double.IsFinite(marginal.Mean + marginal.RHat)));
    }

    /// <summary>The degrees of freedom are from Barnard and Rubin's formula, and the quantiles are SciPy's.</summary>
    [Theory]
    [InlineData(10, 1, 0.220805450441, 198237.169449)]
    [InlineData(10, 1e-200, 0.220805450441, 198237.169449)]
    [InlineData(1e5, 1, 2.120255395564, 4.077052096712)]
    public void Pooling_takes_any_degrees_of_freedom(double complete, double unit, double df, double quantile)
    {
        var estimates = new[] { 1.0, 2, 3 }.Select(value => new Estimate("q", value * unit, 0.2 * unit));

        var pooled = Pooled.FromEstimates(estimates, complete).OrThrow();

        Near(df, pooled.DegreesOfFreedom, 1e-10);
        Near(1, (pooled.Estimate.Upper - 2 * unit) / pooled.Estimate.StandardError / quantile, 1e-7);
    }

    [Fact]
    public void An_interval_too_wide_for_a_double_is_infinite()
    {
        var estimates = new[] { 1.0, 2, 3 }.Select(value => new Estimate("q", value, 1e-12));

        var pooled = Pooled.FromEstimates(estimates, 10).OrThrow();

        Assert.True(pooled.DegreesOfFreedom > 0);
        Assert.Equal(double.PositiveInfinity, pooled.Estimate.Upper);
    }

    /// <summary>With nothing missing, ν is (c + 1) c/(c + 3), which is 499,998. The quantile is SciPy's.</summary>
    [Fact]
    public void Many_degrees_of_freedom_give_nearly_the_normal_interval()
    {
        var pooled = Pooled.FromEstimates([new("q", 0, 1), new("q", 0, 1)], 500_000).OrThrow();
        Near(1.959968729, pooled.Estimate.Upper, 1e-7);
    }

    private static T[] Repeatable<T>(Func<Random, T> draw)
    {
        T[] Run()
        {
            var random = new Seed(1).CreateRandom();
            return [.. Enumerable.Range(0, Draws).Select(_ => draw(random))];
        }

        var draws = Run();
        Assert.Equal(draws, Run());
        return draws;
    }

    private static void NearShare(double share, double total) =>
        Near(share, total / Draws, 4 * Sqrt(share * (1 - share) / Draws));
}
