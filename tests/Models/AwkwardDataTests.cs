namespace EmFunctional.Tests;

/// <summary>Honest data on which a naive start, difference step or origin goes wrong.</summary>
public class AwkwardDataTests
{
    private static readonly double[] Noise = [.. Gaussian(1500, 1, 9).Select(row => row[0])];

    [Fact]
    public void A_quadratic_in_the_year_has_the_errors_of_the_centred_one()
    {
        double? Curvature(double origin)
        {
            var years = Enumerable.Range(-35, 71).Select(t => t + origin).ToArray();
            var model = NormalRegression
                .Create(
                    years.Select((year, i) => 0.01 * Pow(year - origin, 2) + Noise[i]).ToArray(),
                    Dataset.FromColumns(years, years.Select(year => year * year))
                )
                .OrThrow();
            return model.StandardErrors(model.Fit().Converged()).OrThrow()["beta[1,2]"].StandardError;
        }

        Near(1, Curvature(1985) / Curvature(0), 1e-4);
    }

    [Fact]
    public void A_random_slope_on_the_year_has_the_likelihood_of_the_centred_one()
    {
        Dataset years = Numbers("sleepstudy", "Days").Select(day => 2000 + day).ToArray();
        var model = LinearMixed
            .Create(Read("sleepstudy", "Reaction"), years, years, Texts("sleepstudy", "Subject"))
            .OrThrow();
        var fit = model.Fit().Converged();

        Near(-875.96967223, fit.LogLikelihood, 1e-6);
        Assert.All([ErrorMethod.Oakes, ErrorMethod.Expected], method =>
            Near(13.572575858, model.StandardErrors(fit, method).OrThrow()["random[1,1]"].StandardError, 0.01)
        );
        Near(
            9.07553396,
            LinearMixed
                .Predict(fit.Parameters, Read("sleepstudy", "Reaction"), years, years, Texts("sleepstudy", "Subject"))
                .OrThrow()[0]
                .Mean[1],
            1e-3
        );
    }

    /// <summary>In a balanced design the intercept's variance is that of the group means over their number.</summary>
    [Fact]
    public void An_intercept_whose_information_is_nearly_all_missing_has_its_error()
    {
        var y = Enumerable.Range(0, 75).Select(i => 100 * Noise[i / 5] + 0.1 * Noise[100 + i]).ToArray();
        var model = LinearMixed.Create(y, null, null, [.. y.Select((_, i) => i / 5)]).OrThrow();
        var means = y.Chunk(5).Select(group => group.Average()).ToArray();
        Near(
            1,
            model.StandardErrors(model.Fit().Converged()).OrThrow()["beta[intercept]"].StandardError
                / Sqrt(means.Sum(mean => Pow(mean - means.Average(), 2)) / 225),
            1e-3
        );
    }

    [Fact]
    public void Imputation_has_the_full_spread_when_nearly_everything_is_missing()
    {
        var model = MultivariateNormal
            .Create(Noise.Take(400).Select((x, i) => new[] { x, x > 1.7 ? x + Noise[500 + i] : NaN }).ToArray())
            .OrThrow();
        var fit = model.Fit().Converged();
        var means = model.Imputations(fit, 12).Collect().OrThrow().Select(table => table.Column(1).ToArray().Average());
        Assert.InRange(
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(means)
                / model.StandardErrors(fit).OrThrow()["mean[2]"].StandardError.Value,
            0.5,
            2
        );
    }

    [Fact]
    public void The_starts_find_a_maximum_at_least_as_high_as_the_one_near_the_truth()
    {
        static void Finds<T, TStats>(Model<T, TStats> model, T truth) =>
            Assert.True(
                model.Fit().Converged().LogLikelihood >= model.Fit(truth).Converged().LogLikelihood - 1e-6,
                model.Name
            );
        var casino = new MarkovParameters<ValueList<Simplex>>(
            [0.5, 0.5],
            [
                [0.95, 0.05],
                [0.1, 0.9],
            ],
            [
                [Simplex.Uniform(6)],
                [
                    [0.1, 0.1, 0.1, 0.1, 0.1, 0.5],
                ],
            ]
        );
        var waits = new MixtureParameters<double>(Simplex.Uniform(3), [0.001, 0.2, 1.5]);
        var along = Covariance
            .FromMatrix(
                new[,]
                {
                    { 25, 24.98 },
                    { 24.98, 25 },
                }
            )
            .OrThrow();
        var stripes = new MixtureParameters<NormalParameters>(
            Simplex.Uniform(3),
            [new([0, 0], along), new([0, 1.2], along), new([0, 2.4], along)]
        );

        Finds(
            HiddenMarkov
                .Create([HiddenMarkov.Sample(casino, 1500, Family.Categorical(), 1)], Family.Categorical(), 2)
                .OrThrow(),
            casino
        );
        Finds(
            Mixture.Create(Mixture.Sample(waits, 600, Family.Exponential(), 1), Family.Exponential(), 3).OrThrow(),
            waits
        );
        Finds(Mixture.Create(Mixture.Sample(stripes, 300, Family.Normal(), 1), Family.Normal(), 3).OrThrow(), stripes);
    }

    [Fact]
    public void The_default_prior_is_weak_on_correlated_columns()
    {
        var model = MultivariateNormal
            .Create(Noise.Take(200).Select((x, i) => new[] { x, x + 0.01 * Noise[300 + i] }).ToArray())
            .OrThrow();
        Near(
            model.Fit().Converged().LogLikelihood.Value,
            model.WithPrior(model.DefaultPrior).Fit().Converged().LogLikelihood,
            1
        );
    }

    /// <summary>With one binary predictor the probit fit is saturated: Φ(β₀) = 1/2 and Φ(β₀ + β₁) = 0.975.</summary>
    [Fact]
    public void One_threshold_with_the_variance_held_is_a_probit_model() =>
        Near(
            [0, 1.959964],
            CensoredRegression
                .Create(
                    Dataset
                        .FromRows([
                            [0, NaN],
                            [NaN, 0],
                            [0, NaN],
                            [NaN, 0],
                        ])
                        .WithWeights([20, 20, 39, 1]),
                    Column(0, 0, 1, 1)
                )
                .OrThrow()
                .Holding("variance", 1)
                .Fit()
                .Converged()
                .Parameters.Coefficients,
            1e-5
        );
}
