namespace EmFunctional.Tests;

/// <summary>Small formulas, each against arithmetic that can be followed on paper.</summary>
public class FormulaTests
{
    /// <summary>The 97.5% point of the standard normal distribution.</summary>
    private const double Z = 1.959963984540054;

    [Fact]
    public void A_likelihood_ratio_takes_an_odd_number_of_degrees_of_freedom()
    {
        var test = LikelihoodRatio.Test(FitAtHeight(-12), FitAtHeight(-10), degreesOfFreedom: 3).OrThrow();

        // scipy.stats.chi2.sf(4, 3)
        Near(0.26146412994911, test.PValue, 1e-12);
    }

    [Fact]
    public void The_pooled_fraction_of_missing_information_is_Rubins()
    {
        var pooled = Pooled.FromEstimates([new("x", 1, 1), new("x", 2, 1), new("x", 3, 1)]).OrThrow();

        // Both variances are 1, so r = 4/3 and ν = 2(1 + 1/r)².
        const double R = 4.0 / 3;
        const double Nu = 6.125;
        Near(Nu, pooled.DegreesOfFreedom, 1e-12);
        Near((R + 2 / (Nu + 3)) / (R + 1), pooled.FractionMissing, 1e-12);
    }

    [Fact]
    public void A_bootstrap_error_is_the_sample_deviation_of_the_replicates()
    {
        var drawn = new Queue<double>([1, 2, 6]);
        var model = MeanOf(3).WithResampling(_ => MeanOf(drawn.Dequeue()));
        var fit = model.Fit(0.0).Converged();

        var inference = model.StandardErrors(fit, ErrorMethod.Bootstrap(3, threads: 1)).OrThrow();

        Near(Sqrt((4 + 1 + 9) / 2.0), inference.Estimates[0].StandardError, 1e-9);
    }

    [Fact]
    public void The_interval_of_a_probability_is_symmetric_in_its_logit()
    {
        var lambda = Rao.StandardErrors(Rao.Fit().Converged()).OrThrow()["lambda"];

        const double Estimate = 0.62682149787;
        const double Error = 0.051467349155;
        var halfWidth = Z * Error / (Estimate * (1 - Estimate));
        Near(Logit(Estimate) - halfWidth, Logit(lambda.Lower.Value), 1e-4);
        Near(Logit(Estimate) + halfWidth, Logit(lambda.Upper.Value), 1e-4);
    }

    [Fact]
    public void A_gamma_prior_adds_its_whole_log_density()
    {
        var model = DeathNotices.WithPrior(new GammaPrior("rate", shape: 3, rate: 2));

        var state = model.Iterate(new([0.5, 0.5], [1, 1.5])).First();

        // The density is 4x² exp(−2x).
        Near(Log(4 * Exp(-2)) + Log(9 * Exp(-3)), state.LogPosterior - state.LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_beta_prior_adds_alpha_to_the_successes()
    {
        var prior = new BetaPrior("p", alpha: 9, beta: 1);
        var random = new Random(1);

        var mean = Enumerable.Range(0, 4000).Average(_ => prior.Sample(random, successes: 3, failures: 7));

        // Beta(12, 8) has the deviation 0.107, so this is four standard errors.
        Near(0.6, mean, 0.007);
    }

    [Theory]
    [InlineData(Norm.L1, 4)]
    [InlineData(Norm.L2, 3)]
    public void Changes_of_opposite_signs_do_not_cancel_in_a_norm(Norm norm, int iterations)
    {
        // Iteration t moves the entries by ±2⁻ᵗ.
        var halving = Model.Create((RealVector p) => p, (statistics, _) => statistics / 2);

        var fit = halving.Iterate([1, -1]).Until(Stop.ParameterChange(0.2, norm)).ToFit();

        Assert.Equal(iterations, fit.Iterations);
    }

    private static double Logit(double p) => Log(p / (1 - p));

    /// <summary>The mean of one observation of variance 1, with nothing missing.</summary>
    private static Model<double, double> MeanOf(double y, double height = 0) =>
        Model.Create((double _) => y, (mean, _) => mean, mean => height - Pow(mean - y, 2) / 2);

    private static Fit<double> FitAtHeight(double height) => MeanOf(1, height).Fit(0.0).Converged();
}
