namespace EmFunctional.Tests;

public class HoldingAndPriorTests
{
    [Fact]
    public void The_variance_about_a_held_mean_is_17()
    {
        var normal = MultivariateNormal.Create(Column(0, 2)).OrThrow().Holding("mean", 5);
        var mixture = Mixture.Create(Column(0, 2), Family.Normal(), 1).OrThrow().Holding("mean", 5);

        Near(17, normal.Fit().Converged().Parameters.Covariance[0, 0], 1e-7);
        Near(17, mixture.Fit().Converged().Parameters.Components[0].Covariance[0, 0], 1e-7);
    }

    [Fact]
    public void A_model_without_Q_is_held_through_its_likelihood()
    {
        var model = Model.Create(
            estep: (Gauss p) => p,
            mstep: (_, _) => new Gauss(1, 1),
            logLikelihood: p => -Log(p.Variance) - (Pow(p.Mean, 2) + Pow(2 - p.Mean, 2)) / (2 * p.Variance)
        );
        Near(17, model.Holding("mean").Fit(new Gauss(5, 1)).Converged().Parameters.Variance, 1e-6);
    }

    [Fact]
    public void A_held_covariance_of_zero_gives_the_columns_own_estimates()
    {
        var model = MultivariateNormal.Create(Read("bivariate")).OrThrow().Holding("cov[w2,w1]", 0);

        var (mean, covariance) = model.Fit().Converged().Parameters;

        Near([13, 14.875], mean, 1e-5);
        Near([40.2, 0, 28.859375], [covariance[0, 0], covariance[1, 0], covariance[1, 1]], 1e-5);
    }

    [Fact]
    public void The_rest_of_a_simplex_shares_what_a_held_probability_leaves()
    {
        static string Genotype(string first, string second) => string.Concat(new[] { first, second }.Order());
        var counts = new Dictionary<string, double>
        {
            ["aa"] = 5,
            ["bb"] = 1,
            ["cc"] = 3,
        };
        var codominant = GeneCounting.Create(["a", "b", "c"], Genotype, counts).OrThrow();

        Near([0.2, 0.2, 0.6], codominant.Holding("frequency[a]", 0.2).Fit().Converged().Parameters, 1e-12);
    }

    [Fact]
    public void Unknown_names_are_reported()
    {
        Assert.Contains("There is no parameter theta", Failure(Rao.Holding("theta", 0.5).Fit()).Message);
        Assert.Contains(
            "needs theta to be a probability",
            Failure(Rao.WithPrior(new BetaPrior("theta", 1, 1)).Fit()).Message
        );
        Assert.Contains("not valid", Failure(Rao.Holding("lambda", 2).Fit()).Message);
    }

    [Fact]
    public void The_Beta_prior_gives_the_same_mode_in_closed_form_numerically_and_by_conditional_modes()
    {
        var beta = new BetaPrior("lambda", 5, 2);
        var plain = Prior.Create("Beta(5, 2)", (double lambda) => 4 * Log(lambda) + Log(1 - lambda));

        var closed = Rao.WithPrior(beta).Fit().Converged();
        var numerical = Rao.WithPrior(plain).Fit().Converged();
        var conditional = Rao.WithPrior(beta).Fit(Rao.Steps.CoordinateAscent()).Converged();
        var withoutQ = ThreeLambdas.WithPrior(plain).Fit(0.5).Converged();

        Assert.All([closed, numerical, conditional, withoutQ], fit => Near(0.6360637, fit.Parameters, 1e-7));
        var logPrior = Log(30 * Pow(closed.Parameters, 4) * (1 - closed.Parameters));
        Near(logPrior, closed.LogPosterior - closed.LogLikelihood, 1e-10);
    }

    [Fact]
    public void The_Gamma_mode_is_the_textbook_one()
    {
        var model = Mixture.Create(Column(2, 4, 6), Family.Poisson(), 1).OrThrow();

        var mode = model.WithPrior(new GammaPrior("rate", 3, 0.5)).Fit().Converged();

        Near((12 + 2.0) / (3 + 0.5), mode.Parameters.Components[0], 1e-12);
    }

    /// <summary>The log-posterior from SciPy's invwishart and multivariate_normal, maximised directly.</summary>
    [Fact]
    public void The_normal_inverse_Wishart_mode_agrees_with_direct_maximisation()
    {
        var data = Read("faithful");
        var prior = new NormalInverseWishartPrior(
            [data.Column(0).ToArray().Average(), data.Column(1).ToArray().Average()],
            0.5,
            6,
            Covariance.FromDiagonal([2, 50])
        );
        var fit = Mixture.Create(data, Family.Normal(), 2).OrThrow().WithPrior(prior).Fit().Converged();
        var (mean, covariance) = fit.Parameters.Components[1];
        Near(-1161.88440735304, fit.LogPosterior, 1e-8);
        Near(
            [4.2890835, 79.96204495, 0.1713685, 0.88529602, 34.33211072],
            [.. mean, covariance[0, 0], covariance[1, 0], covariance[1, 1]],
            1e-5
        );
    }

    [Fact]
    public void Priors_compose_and_print() =>
        Assert.Equal(
            "weight ~ Dirichlet(2) & rate ~ Gamma(3, 0.5)",
            (new DirichletPrior("weight", 2) & new GammaPrior("rate", 3, 0.5)).ToString()
        );

    private sealed record Gauss(double Mean, [Positive] double Variance);
}
